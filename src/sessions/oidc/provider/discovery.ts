import type { ServerMetadata } from 'openid-client';
import { type AddressRule, issuerKey } from './address-rule.js';
import { fetchJson, isForbidden } from './guarded-fetch.js';
import { ForbiddenAddress, ProviderError } from './provider-error.js';

const REQUIRED_URLS = ['issuer', 'authorization_endpoint', 'token_endpoint', 'jwks_uri'];

/**
 * Fetches the issuer's discovery document, and checks every endpoint in it against the address rule. The library's
 * own discovery is not used, because it lets a shared issuer such as Entra's "common" accept every tenant.
 */
export async function discover(
  issuer: string,
  rule: AddressRule,
  signal: AbortSignal,
): Promise<ServerMetadata> {
  const url = new URL(`${issuerKey(issuer)}/.well-known/openid-configuration`);
  const document = await fetchJson(rule, signal, url);
  if (typeof document !== 'object' || document === null) {
    throw new ProviderError(`${url.href} is not a discovery document.`);
  }
  const metadata = document as ServerMetadata;
  const endpoints = Object.keys(metadata).filter((key) => /^\w{1,64}_endpoint$/.test(key) && metadata[key]);
  for (const key of [...REQUIRED_URLS, ...endpoints]) {
    const value = metadata[key];
    if (typeof value !== 'string' || !URL.canParse(value)) {
      throw new ProviderError(`The discovery document has no valid ${key}.`);
    }
    if (key === 'issuer' && issuerKey(value) !== issuerKey(issuer)) {
      throw new ProviderError(
        `The provider says that its issuer is ${new URL(value).href.slice(0, 256)}, not ${issuer}.`,
      );
    }
    if (!rule.allows(new URL(value))) throw new ForbiddenAddress(new URL(value));
  }
  // Only the browser opens this page, so `guardedFetch` never checks what its host name resolves to.
  const page = new URL(metadata.authorization_endpoint!);
  if (page.origin !== url.origin && (await isForbidden(rule, page))) throw new ForbiddenAddress(page);
  return metadata;
}
