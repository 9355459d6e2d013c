import * as oidc from 'openid-client';
import { newSecretToken } from '../../../platform/access/secret-token.js';
import { AddressRule } from './address-rule.js';
import { discover } from './discovery.js';
import { guardedFetch } from './guarded-fetch.js';
import { type Identity, identityOf } from './identity.js';
import { ClientRefused, ProviderError } from './provider-error.js';

/** For all the requests of one step together. */
export const PROVIDER_TIMEOUT_MS = 8000;

export const CLIENT_AUTH_METHODS = ['client_secret_post', 'client_secret_basic'] as const;
export type ClientAuthMethod = (typeof CLIENT_AUTH_METHODS)[number];

/** What it takes to talk to a provider. */
export interface Connection {
  issuer: string;
  clientId: string;
  clientSecret: string;
  scopes: string;
  tokenEndpointAuthMethod: ClientAuthMethod | null;
}

/** What ties the way back to the way out. */
export interface Challenge {
  callbackUrl: string;
  state: string;
  nonce: string;
  verifier: string;
}

const REFUSALS = new Map([
  ['access_denied', 'The sign-in was cancelled, or the provider does not let you use this application.'],
  ['unauthorized_client', 'The provider does not allow this client to use the authorization code flow.'],
  ['invalid_grant', 'The provider did not accept its code, which may have expired.'],
  ['invalid_scope', 'The provider does not accept the scopes that were asked for.'],
  ['invalid_request', 'The provider found the request invalid. Check the client registered there.'],
]);

/** One step of a sign-in. Nothing is kept between steps, so new keys and outages show at once. */
export class Provider {
  private constructor(
    private readonly connection: Connection,
    private readonly client: oidc.Configuration,
  ) {}

  static async discover(connection: Connection, privateIssuers: readonly string[]): Promise<Provider> {
    const rule = new AddressRule(connection.issuer, privateIssuers);
    const signal = AbortSignal.timeout(PROVIDER_TIMEOUT_MS);
    const metadata = await discover(connection.issuer, rule, signal);
    const offered = metadata.token_endpoint_auth_methods_supported;
    // The body is preferred because providers differ on how the Basic header is to be escaped.
    const inBody = connection.tokenEndpointAuthMethod
      ? connection.tokenEndpointAuthMethod === 'client_secret_post'
      : Array.isArray(offered) && offered.includes('client_secret_post');
    const authentication = (inBody ? oidc.ClientSecretPost : oidc.ClientSecretBasic)(connection.clientSecret);
    const client = await explained(
      () => new oidc.Configuration(metadata, connection.clientId, {}, authentication),
    );
    client[oidc.customFetch] = (url, options) => guardedFetch(rule, signal, new URL(url), options);
    // The rule decides where plain http will do.
    oidc.allowInsecureRequests(client);
    oidc.enableNonRepudiationChecks(client);
    return new Provider(connection, client);
  }

  async authorizationUrl({ callbackUrl, state, nonce, verifier }: Challenge): Promise<string> {
    return oidc.buildAuthorizationUrl(this.client, {
      redirect_uri: callbackUrl,
      scope: this.connection.scopes,
      state,
      nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
    }).href;
  }

  /** Redeems the code in the callback's query. */
  identify(
    { callbackUrl, state, nonce, verifier }: Challenge,
    query: string,
    usernameClaim: string | null,
  ): Promise<Identity> {
    return explained(async () => {
      const tokens = await oidc.authorizationCodeGrant(this.client, new URL(`${callbackUrl}?${query}`), {
        expectedState: state,
        expectedNonce: nonce,
        pkceCodeVerifier: verifier,
      });
      const idToken = tokens.claims()!;
      // Many providers keep the email and the names out of the ID token.
      const isWhole = ['email', 'email_verified', usernameClaim ?? 'sub'].every((claim) => claim in idToken);
      const userInfo =
        !isWhole && this.client.serverMetadata().userinfo_endpoint
          ? await oidc.fetchUserInfo(this.client, tokens.access_token, idToken.sub)
          : {};
      return identityOf(idToken, userInfo);
    });
  }

  /** Offers a made-up code. It passes if the code is all that the provider objects to. */
  check(callbackUrl: string): Promise<void> {
    const grant = { code: newSecretToken(), code_verifier: newSecretToken(), redirect_uri: callbackUrl };
    return explained(async () => {
      try {
        await oidc.genericGrantRequest(this.client, 'authorization_code', grant);
      } catch (error) {
        if (!(error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant')) throw error;
      }
    });
  }
}

async function explained<T>(step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw explain(error);
  }
}

function explain(error: unknown): ProviderError {
  if (error instanceof ProviderError) return error;
  if (error instanceof oidc.AuthorizationResponseError || error instanceof oidc.ResponseBodyError) {
    if (error.error === 'invalid_client') return new ClientRefused();
    return new ProviderError(REFUSALS.get(error.error) ?? 'The provider refused the sign-in.');
  }
  const { cause } = error as Error;
  if (cause instanceof ProviderError) return cause;
  if (cause instanceof Response)
    return new ProviderError(
      `The provider answered with status ${cause.status}, and not as OpenID Connect asks.`,
    );
  // The library's own words, such as: unexpected ID Token "nonce" claim value.
  const detail = error instanceof oidc.ClientError && (cause instanceof Error ? cause : error).message;
  return new ProviderError(`The provider's answer is not valid${detail ? `: ${detail}` : ''}.`);
}
