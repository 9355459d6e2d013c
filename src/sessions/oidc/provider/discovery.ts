import type { ServerMetadata } from 'openid-client';
import { type AddressRule, issuerKey } from './address-rule.js';
import { guardedFetch, isForbidden } from './guarded-fetch.js';
import { ForbiddenAddress, ProviderError } from './provider-error.js';

const REQUIRED = ['issuer', 'authorization_endpoint', 'token_endpoint', 'jwks_uri'];

/**
 * The issuer's discovery document, once every endpoint in it has passed the rule. The library's own discovery
 * would let some issuers, such as Entra's "common", stand for all their tenants.
 */
export async function discover(
  issuer: string,
  rule: AddressRule,
  signal: AbortSignal,
): Promise<ServerMetadata> {
  const url = new URL(`${issuerKey(issuer)}/.well-known/openid-configuration`);
  const headers = { accept: 'application/json', 'user-agent': 'Rollcall' };
  const answer = await guardedFetch(rule, signal, url, { method: 'GET', headers, body: undefined });
  if (!answer.ok) throw new ProviderError(`${url.href} answered with status ${answer.status}.`);
  const document: unknown = await answer.json().catch(() => null);
  if (typeof document !== 'object' || document === null) {
    throw new ProviderError(`${url.href} is not a discovery document.`);
  }
  const metadata = document as ServerMetadata;
  const given = Object.keys(metadata).filter((key) => /^\w{1,64}_endpoint$/.test(key) && metadata[key]);
  for (const key of [...REQUIRED, ...given]) {
    const value = metadata[key];
    if (typeof value !== 'string' || !URL.canParse(value)) {
      throw new ProviderError(`The discovery document has no valid ${key}.`);
    }
    if (key === 'issuer' && issuerKey(value) !== issuerKey(issuer)) {
      throw new ProviderError(
        `The provider calls itself ${new URL(value).href.slice(0, 256)}, not ${issuer}.`,
      );
    }
    if (!rule.allows(new URL(value))) throw new ForbiddenAddress(new URL(value));
  }
  // The browser goes there, not we, so no connection of ours would check what the name stands for.
  const page = new URL(metadata.authorization_endpoint!);
  if (page.origin !== url.origin && (await isForbidden(rule, page))) throw new ForbiddenAddress(page);
  return metadata;
}
