import { promises as dns, type LookupAddress } from 'node:dns';
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { CustomFetchOptions } from 'openid-client';
import { type AddressRule, isPublicAddress } from './address-rule.js';
import { ForbiddenAddress, ProviderDown, ProviderError } from './provider-error.js';

const MAX_BYTES = 512 * 1024;
const PREVIEW_MS = 2000;

export type FetchOptions = Pick<CustomFetchOptions, 'method' | 'headers' | 'body'>;

/** Asks DNS itself: `dns.lookup` has few threads, and a slow name would hold up the database's name too. */
async function publicAddresses(url: URL): Promise<LookupAddress[]> {
  const answers = await Promise.allSettled([dns.resolve4(url.hostname), dns.resolve6(url.hostname)]);
  const addresses = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  if (addresses.length === 0)
    throw new ProviderDown(`The provider's name ${url.hostname} was not found in DNS.`);
  if (!addresses.every(isPublicAddress)) throw new ForbiddenAddress(url);
  return addresses.map((address) => ({ address, family: isIP(address) }));
}

/** The socket gets the very addresses that were checked, so a name that changes its answer gains nothing. */
function publicLookup(url: URL): LookupFunction {
  return (_name, { all }, done) => {
    publicAddresses(url).then(
      (found) => (all ? done(null, found) : done(null, found[0]!.address, found[0]!.family)),
      (error: Error) => done(error, ''),
    );
  };
}

/** Whether connecting would be refused, as far as can be told quickly and without connecting. */
export async function isForbidden(rule: AddressRule, url: URL): Promise<boolean> {
  if (!rule.allows(url)) return true;
  if (rule.exempts(url) || isIP(url.hostname.replace(/^\[|\]$/g, ''))) return false;
  return Promise.race([
    publicAddresses(url).then(
      () => false,
      (error) => error instanceof ForbiddenAddress,
    ),
    setTimeout(PREVIEW_MS, false, { ref: false }),
  ]);
}

/** The only way to a provider. It keeps to the rule, follows no redirect, and reads a bounded answer in bounded time. */
export async function guardedFetch(
  rule: AddressRule,
  signal: AbortSignal,
  url: URL,
  { method, headers, body }: FetchOptions,
): Promise<Response> {
  if (!rule.allows(url)) throw new ForbiddenAddress(url);
  const lookup = rule.exempts(url) ? undefined : publicLookup(url);
  // No agent: a kept connection could have been opened under another issuer's exemption.
  const options = { method, headers, signal, lookup, agent: false };
  const request = (url.protocol === 'https:' ? https : http).request(url, options);
  try {
    // An error after the answer has begun shows where the answer is read.
    request.on('error', () => undefined).end(body instanceof URLSearchParams ? body.toString() : undefined);
    const [answer] = (await once(request, 'response', { signal })) as [IncomingMessage];
    return await read(url, answer);
  } catch (error) {
    if (error instanceof ProviderError) throw error;
    if (signal.aborted) throw new ProviderDown(`The provider at ${url.host} took too long to answer.`);
    const { code = 'a broken answer' } = error as NodeJS.ErrnoException;
    throw new ProviderDown(`The provider at ${url.host} cannot be reached (${code}).`);
  } finally {
    request.destroy();
  }
}

async function read(url: URL, answer: IncomingMessage): Promise<Response> {
  const status = answer.statusCode!;
  if (status >= 300 && status < 400) {
    throw new ProviderError(
      `The provider at ${url.host} answered with a redirect, which Rollcall does not follow.`,
    );
  }
  if (status >= 500) throw new ProviderDown(`The provider at ${url.host} answered with status ${status}.`);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of answer as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BYTES)
      throw new ProviderError(`The provider at ${url.host} sent more than ${MAX_BYTES / 1024} kB.`);
    chunks.push(chunk);
  }
  const headers = { 'content-type': answer.headers['content-type'] ?? '' };
  return new Response(size > 0 ? Buffer.concat(chunks) : null, { status, headers });
}
