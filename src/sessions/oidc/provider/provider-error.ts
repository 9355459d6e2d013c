import * as oidc from 'openid-client';
import { DomainError } from '../../../platform/errors/domain-errors.js';

/**
 * The provider is down, is slow, or gave a wrong answer. The error has no `cause` and quotes no free text from the
 * provider, because either could contain the client secret or a token.
 */
export class ProviderError extends DomainError {}

export class ProviderUnavailable extends ProviderError {}

/** The provider answered that it does not accept Rollcall's client ID and secret. */
export class ClientRejected extends ProviderError {
  constructor(message = 'The provider does not accept the client ID and secret.') {
    super(message);
  }
}

export class ForbiddenAddress extends ProviderError {
  constructor(url: URL) {
    super(
      `${url.protocol}//${url.host.slice(0, 256)} is not https at a public address. The operator of this server can allow it in OIDC_PRIVATE_ISSUERS.`,
    );
  }
}

const OAUTH_ERROR_MESSAGES = new Map([
  ['access_denied', 'The sign-in was cancelled, or the provider does not let you use this application.'],
  ['unauthorized_client', 'The provider does not allow this client to use the authorization code flow.'],
  ['invalid_grant', 'The provider did not accept the sign-in code, which may have expired. Start again.'],
  ['invalid_scope', 'The provider does not accept the scopes that Rollcall asked for.'],
  [
    'invalid_request',
    'The provider rejected the request as invalid. Check the client that is registered there.',
  ],
]);

/** The status of the HTTP response that made the library throw, if a response did. */
export function statusOf(error: unknown): number | undefined {
  if (error instanceof oidc.ResponseBodyError) return error.status;
  const { cause } = error as Error;
  return cause instanceof Response ? cause.status : undefined;
}

/** Turns an error of the OpenID Connect library into one that is safe to show and to log. */
export function toProviderError(error: unknown): ProviderError {
  if (error instanceof ProviderError) return error;
  const { cause } = error as Error;
  if (cause instanceof ProviderError) return cause;
  if (statusOf(error) === 401) return new ClientRejected();
  // Keycloak reports a wrong secret with this code, which the standard defines for a flow that is not allowed.
  if (error instanceof oidc.ResponseBodyError && error.error === 'unauthorized_client') {
    return new ClientRejected(
      'The provider does not accept the client ID and secret, or does not allow this client to use the authorization code flow.',
    );
  }
  if (error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError) {
    if (error.error === 'invalid_client') return new ClientRejected();
    return new ProviderError(OAUTH_ERROR_MESSAGES.get(error.error) ?? 'The provider refused the sign-in.');
  }
  if (cause instanceof Response) {
    return new ProviderError(
      `The provider answered with status ${cause.status}, but not with a valid OpenID Connect response.`,
    );
  }
  // This text comes from the library, for example: unexpected ID Token "nonce" claim value.
  const detail = error instanceof oidc.ClientError && (cause instanceof Error ? cause : error).message;
  return new ProviderError(`The provider's answer is not valid${detail ? `: ${detail}` : ''}.`);
}
