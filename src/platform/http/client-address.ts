import { isIP, isIPv6 } from 'node:net';
import type { Request, RequestHandler } from 'express';

/**
 * Removes port numbers from X-Forwarded-For. Some proxies add them, and Express would then not recognise the
 * address.
 */
export const dropForwardedPorts: RequestHandler = ({ headers }, _response, next) => {
  const hops = headers['x-forwarded-for'];
  if (typeof hops === 'string') {
    const withoutPort = (hop: string): string =>
      hop.trim().replace(/^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/, '$1$2');
    headers['x-forwarded-for'] = hops.split(',').map(withoutPort).join();
  }
  next();
};

/**
 * The caller's IP address. Behind a trusted proxy it comes from a header, which may hold any text, so it is checked
 * first.
 */
export function addressOf(request: Request): string {
  const claimed = request.ip ?? '';
  return claimed.length <= 64 && isIP(claimed) ? claimed : (request.socket.remoteAddress ?? 'unknown');
}

/**
 * The unit in which callers are throttled: one IPv4 address, or one IPv6 /64 network. A single host can use every
 * address in its /64, so counting those separately would limit nothing.
 */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const canonical = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  const prefix = groups.slice(0, 4).join(':');
  // A dual-stack socket reports IPv4 addresses as ::ffff:a.b.c.d. Those all share one /64, so keep them apart.
  return prefix === '0:0:0:0' ? canonical : `${prefix}::/64`;
}
