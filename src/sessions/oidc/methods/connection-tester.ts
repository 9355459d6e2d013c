import { Injectable } from '@nestjs/common';
import { newSecretToken } from '../../../platform/access/secret-token.js';
import { CLIENT_AUTH_METHODS, type ClientAuthMethod } from '../provider/oidc-client.js';
import { ClientRejected, ProviderError, ProviderUnavailable } from '../provider/provider-error.js';
import { ProviderQueue } from '../provider/provider-queue.js';
import type { ConnectionTest } from './auth-method.dto.js';
import type { AuthMethod } from './auth-method.entity.js';

const WHERE_SECRET_GOES: Record<ClientAuthMethod, string> = {
  client_secret_basic: 'in an HTTP Basic header',
  client_secret_post: 'in the request body',
};

function failed(message: string): ConnectionTest {
  return { ok: false, secretAccepted: false, message };
}

function asProviderError(error: unknown): ProviderError {
  if (error instanceof ProviderError) return error;
  throw error;
}

/** Finds what would make a sign-in through a provider fail, without anyone signing in. */
@Injectable()
export class ConnectionTester {
  constructor(private readonly queue: ProviderQueue) {}

  async test(method: AuthMethod, callbackUrl: string): Promise<ConnectionTest> {
    const authMethod = await this.queue
      .run(method, 'test', '', (client) => client.checkSigningKeys().then(() => client.authMethod))
      .catch(asProviderError);
    if (authMethod instanceof ProviderError) return failed(authMethod.message);

    const error = await this.credentialsError(method, callbackUrl);
    if (error instanceof ProviderUnavailable) return failed(error.message);
    if (error)
      return (await this.tryOtherAuthMethod(method, authMethod, callbackUrl)) ?? failed(error.message);

    // A provider that checks the code first accepts any secret here, so also see whether it rejects a wrong one.
    const withWrongSecret = { ...method, clientSecret: newSecretToken() };
    const secretAccepted =
      (await this.credentialsError(withWrongSecret, callbackUrl)) instanceof ClientRejected;
    const message = secretAccepted
      ? 'The provider answers, and accepts the client ID and secret.'
      : 'The provider answers. Only a sign-in will show whether it accepts the client ID and secret.';
    return { ok: true, secretAccepted, message };
  }

  /** A provider may support both ways to send the secret, and still allow each client only one of them. */
  private async tryOtherAuthMethod(
    method: AuthMethod,
    rejected: ClientAuthMethod,
    callbackUrl: string,
  ): Promise<ConnectionTest | undefined> {
    const other = CLIENT_AUTH_METHODS.find((each) => each !== rejected)!;
    if (await this.credentialsError({ ...method, tokenEndpointAuthMethod: other }, callbackUrl))
      return undefined;
    return {
      ...failed(
        `The provider wants the client secret ${WHERE_SECRET_GOES[other]} (${other}), but Rollcall is sending it ${WHERE_SECRET_GOES[rejected]}.`,
      ),
      tokenEndpointAuthMethod: other,
    };
  }

  private credentialsError(method: AuthMethod, callbackUrl: string): Promise<ProviderError | void> {
    return this.queue
      .run(method, 'test', '', (client) => client.checkCredentials(callbackUrl))
      .catch(asProviderError);
  }
}
