import * as oidc from 'openid-client';
import { newSecretToken } from '../../../platform/access/secret-token.js';
import { REAUTHENTICATION_SECONDS } from '../../session-cookie.js';
import { AddressRule } from './address-rule.js';
import { discover } from './discovery.js';
import { fetchJson, guardedFetch } from './guarded-fetch.js';
import { type Identity, identityOf } from './identity.js';
import { ProviderError, statusOf, toProviderError } from './provider-error.js';
import { hasUsableSigningKey } from './signing-keys.js';

/** The time that one `OidcClient` has for all of its requests together. */
export const PROVIDER_TIMEOUT_MS = 8000;

export const CLIENT_AUTH_METHODS = ['client_secret_post', 'client_secret_basic'] as const;
export type ClientAuthMethod = (typeof CLIENT_AUTH_METHODS)[number];

/** How Rollcall is registered at a provider. */
export interface ClientSettings {
  issuer: string;
  clientId: string;
  clientSecret: string;
  scopes: string;
  /** If null, it is chosen from the discovery document. */
  tokenEndpointAuthMethod: ClientAuthMethod | null;
}

/** The values that are sent to the provider when a sign-in starts, and checked at its callback. */
export interface AuthorizationRequest {
  callbackUrl: string;
  state: string;
  nonce: string;
  /** The PKCE code verifier. */
  verifier: string;
  /** Asks the provider to check who they are, even if they are still signed in there. */
  reauthenticate?: boolean;
}

/**
 * Talks to a provider for one step: the start of a sign-in, its callback, or a connection test.
 * Nothing is cached between steps, so a provider's new keys and endpoints take effect at once.
 */
export class OidcClient {
  private constructor(
    private readonly scopes: string,
    /** How this client sends its secret. */
    readonly authMethod: ClientAuthMethod,
    private readonly configuration: oidc.Configuration,
    private readonly getJson: (url: URL) => Promise<unknown>,
  ) {}

  static async discover(settings: ClientSettings, privateIssuers: readonly string[]): Promise<OidcClient> {
    const rule = new AddressRule(settings.issuer, privateIssuers);
    const signal = AbortSignal.timeout(PROVIDER_TIMEOUT_MS);
    const metadata = await discover(settings.issuer, rule, signal);
    const authMethod = settings.tokenEndpointAuthMethod ?? preferredAuthMethod(metadata);
    const authenticate = authMethod === 'client_secret_post' ? oidc.ClientSecretPost : oidc.ClientSecretBasic;
    const configuration = await withProviderErrors(
      () => new oidc.Configuration(metadata, settings.clientId, {}, authenticate(settings.clientSecret)),
    );
    configuration[oidc.customFetch] = (url, options) => guardedFetch(rule, signal, new URL(url), options);
    // The address rule already decides where plain http is allowed.
    oidc.allowInsecureRequests(configuration);
    // Without this, the library would not verify the ID token's signature.
    oidc.enableNonRepudiationChecks(configuration);
    return new OidcClient(settings.scopes, authMethod, configuration, (url) => fetchJson(rule, signal, url));
  }

  async authorizationUrl({
    callbackUrl,
    state,
    nonce,
    verifier,
    reauthenticate,
  }: AuthorizationRequest): Promise<string> {
    return oidc.buildAuthorizationUrl(this.configuration, {
      redirect_uri: callbackUrl,
      scope: this.scopes,
      state,
      nonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: 'S256',
      ...(reauthenticate && { prompt: 'login', max_age: String(REAUTHENTICATION_SECONDS) }),
    }).href;
  }

  /** Exchanges the code in the callback's query for tokens, and returns who signed in. */
  async identify(
    { callbackUrl, state, nonce, verifier, reauthenticate }: AuthorizationRequest,
    query: string,
    usernameClaim: string | null,
  ): Promise<Identity> {
    const tokens = await withProviderErrors(() =>
      oidc.authorizationCodeGrant(this.configuration, new URL(`${callbackUrl}?${query}`), {
        expectedState: state,
        expectedNonce: nonce,
        pkceCodeVerifier: verifier,
      }),
    );
    const idToken = tokens.claims()!;
    // Some providers never say when they last checked, and have to be trusted.
    if (reauthenticate && (idToken.auth_time ?? Infinity) < Date.now() / 1000 - REAUTHENTICATION_SECONDS)
      throw new ProviderError(
        'The provider did not ask you to sign in again. Sign out there, and try again.',
      );
    const identity = identityOf(idToken, {});
    // Many providers leave the email and the names out of the ID token, and serve them at the userinfo endpoint.
    const isComplete = ['email', 'email_verified', usernameClaim ?? 'sub'].every((claim) => claim in idToken);
    if (isComplete || !this.configuration.serverMetadata().userinfo_endpoint) return identity;
    try {
      return identityOf(
        idToken,
        await oidc.fetchUserInfo(this.configuration, tokens.access_token, idToken.sub),
      );
    } catch (error) {
      // AD FS refuses its own access tokens there. Trying again would not help, so the ID token is all there is.
      const status = statusOf(error);
      if (status === 401 || status === 403) return identity;
      return { ...identity, userInfoError: toProviderError(error) };
    }
  }

  /** Sends a made-up code to the token endpoint. Throws if the provider objects to anything except that code. */
  async checkCredentials(callbackUrl: string): Promise<void> {
    const grant = { code: newSecretToken(), code_verifier: newSecretToken(), redirect_uri: callbackUrl };
    try {
      await oidc.genericGrantRequest(this.configuration, 'authorization_code', grant);
    } catch (error) {
      if (!(error instanceof oidc.ResponseBodyError && error.error === 'invalid_grant'))
        throw toProviderError(error);
    }
  }

  async checkSigningKeys(): Promise<void> {
    const { jwks_uri, id_token_signing_alg_values_supported } = this.configuration.serverMetadata();
    if (hasUsableSigningKey(await this.getJson(new URL(jwks_uri!)), id_token_signing_alg_values_supported))
      return;
    throw new ProviderError(
      'The provider publishes no signing key that Rollcall can use, so every sign-in would fail. At the provider, have ID tokens signed with an RSA key of 2048 bits or more (RS256) or with an elliptic curve key.',
    );
  }
}

/** Prefers the request body, because providers disagree on how a secret is escaped in a Basic header. */
function preferredAuthMethod({
  token_endpoint_auth_methods_supported: offered,
}: oidc.ServerMetadata): ClientAuthMethod {
  return Array.isArray(offered) && offered.includes('client_secret_post')
    ? 'client_secret_post'
    : 'client_secret_basic';
}

async function withProviderErrors<T>(step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw toProviderError(error);
  }
}
