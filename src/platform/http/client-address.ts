import { isIP, isIPv6 } from 'node:net';
import type { Request, RequestHandler } from 'express';

/** Some proxies name each hop with its port. Express would neither trust such a hop nor take it for an address. */
export const dropForwardedPorts: RequestHandler = ({ headers }, _response, next) => {
  const hops = headers['x-forwarded-for'];
  if (typeof hops === 'string') {
    const bare = (hop: string): string => hop.trim().replace(/^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/, '$1$2');
    headers['x-forwarded-for'] = hops.split(',').map(bare).join();
  }
  next();
};

/** The caller's IP address. Behind a trusted proxy it comes from a header, so it may be any text. */
export function addressOf(request: Request): string {
  const claimed = request.ip ?? '';
  return claimed.length <= 64 && isIP(claimed) ? claimed : (request.socket.remoteAddress ?? 'unknown');
}

/** What one party can send from: an IPv4 address, or a /64, within which IPv6 addresses cost nothing. */
export function networkOf(address: string): string {
  if (!isIPv6(address)) return address;
  const canonical = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((part) => part.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  const prefix = groups.slice(0, 4).join(':');
  // All of IPv4, as a dual-stack socket reports it, lies in the first /64.
  return prefix === '0:0:0:0' ? canonical : `${prefix}::/64`;
}
