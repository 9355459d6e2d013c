import { promises as dns, type LookupAddress } from 'node:dns';
import { once } from 'node:events';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import type { CustomFetchOptions } from 'openid-client';
import { type AddressRule, isPublicAddress } from './address-rule.js';
import { ForbiddenAddress, ProviderUnavailable, ProviderError } from './provider-error.js';

const MAX_BYTES = 512 * 1024;
const QUICK_LOOKUP_MS = 2000;

export type FetchOptions = Pick<CustomFetchOptions, 'method' | 'headers' | 'body'>;

/** Queries DNS directly. `dns.lookup` shares a few threads, so a slow name would delay database connections too. */
async function resolvePublicAddresses(url: URL): Promise<LookupAddress[]> {
  const answers = await Promise.allSettled([dns.resolve4(url.hostname), dns.resolve6(url.hostname)]);
  const addresses = answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
  if (addresses.length === 0)
    throw new ProviderUnavailable(`The provider's name ${url.hostname} was not found in DNS.`);
  if (!addresses.every(isPublicAddress)) throw new ForbiddenAddress(url);
  return addresses.map((address) => ({ address, family: isIP(address) }));
}

/** Gives the socket the same addresses that were checked, which defeats DNS rebinding. */
function publicLookup(url: URL): LookupFunction {
  return (_name, { all }, done) => {
    resolvePublicAddresses(url).then(
      (found) => (all ? done(null, found) : done(null, found[0]!.address, found[0]!.family)),
      (error: Error) => done(error, ''),
    );
  };
}

/** Whether `guardedFetch` would refuse this URL. It does not connect, and answers false if DNS is slow or fails. */
export async function isForbidden(rule: AddressRule, url: URL): Promise<boolean> {
  if (!rule.allows(url)) return true;
  if (rule.exempts(url) || isIP(url.hostname.replace(/^\[|\]$/g, ''))) return false;
  return Promise.race([
    resolvePublicAddresses(url).then(
      () => false,
      (error) => error instanceof ForbiddenAddress,
    ),
    setTimeout(QUICK_LOOKUP_MS, false, { ref: false }),
  ]);
}

/** Makes every request to a provider. It applies the address rule, follows no redirect, and limits size and time. */
export async function guardedFetch(
  rule: AddressRule,
  signal: AbortSignal,
  url: URL,
  { method, headers, body }: FetchOptions,
): Promise<Response> {
  if (!rule.allows(url)) throw new ForbiddenAddress(url);
  const lookup = rule.exempts(url) ? undefined : publicLookup(url);
  // No connection reuse: an open connection might have been allowed only for another issuer.
  const options = { method, headers, signal, lookup, agent: false };
  const request = (url.protocol === 'https:' ? https : http).request(url, options);
  try {
    // Errors are reported by `once` or by reading the response. This listener keeps a late one from ending the process.
    request.on('error', () => undefined).end(body instanceof URLSearchParams ? body.toString() : undefined);
    const [answer] = (await once(request, 'response', { signal })) as [IncomingMessage];
    return await readResponse(url, answer);
  } catch (error) {
    if (error instanceof ProviderError) throw error;
    if (signal.aborted) throw new ProviderUnavailable(`The provider at ${url.host} took too long to answer.`);
    const { code = 'a broken answer' } = error as NodeJS.ErrnoException;
    throw new ProviderUnavailable(`The provider at ${url.host} cannot be reached (${code}).`);
  } finally {
    request.destroy();
  }
}

/** Gets a JSON document. Returns null if the body is not JSON. */
export async function fetchJson(rule: AddressRule, signal: AbortSignal, url: URL): Promise<unknown> {
  const headers = { accept: 'application/json', 'user-agent': 'Rollcall' };
  const answer = await guardedFetch(rule, signal, url, { method: 'GET', headers, body: undefined });
  if (!answer.ok) throw new ProviderError(`${url.href.slice(0, 600)} answered with status ${answer.status}.`);
  return answer.json().catch(() => null);
}

async function readResponse(url: URL, answer: IncomingMessage): Promise<Response> {
  const status = answer.statusCode!;
  if (status >= 300 && status < 400) {
    throw new ProviderError(
      `The provider at ${url.host} answered with a redirect, which Rollcall does not follow.`,
    );
  }
  if (status >= 500)
    throw new ProviderUnavailable(`The provider at ${url.host} answered with status ${status}.`);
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
