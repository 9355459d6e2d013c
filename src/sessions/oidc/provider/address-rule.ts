import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
/** Azure's internal service for its virtual machines. The address looks public, but is not. */
const AZURE_HOST = '168.63.129.16';

export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.parse(text);
  if (address.kind() === 'ipv4') return address.range() === 'unicast' && address.toString() !== AZURE_HOST;
  // A NAT64 address stands for the IPv4 address in its last four bytes.
  if (address.match(NAT64)) return isPublicAddress(address.toByteArray().slice(12).join('.'));
  return address.range() === 'unicast' && address.match(GLOBAL_IPV6);
}

/** Normalizes an issuer for comparison, so that a trailing slash makes no difference. */
export function issuerKey(issuer: string): string {
  return new URL(issuer).href.replace(/\/$/, '');
}

/**
 * Decides which URLs Rollcall may request for an issuer. An organization's admin chooses the issuer, and must not
 * be able to reach the server's private network through it.
 */
export class AddressRule {
  private readonly exemptOrigins: string[];

  /** Only an issuer in `privateIssuers` may use their origins. Otherwise any issuer could point its endpoints there. */
  constructor(issuer: string, privateIssuers: readonly string[]) {
    const isListed = privateIssuers.map(issuerKey).includes(issuerKey(issuer));
    this.exemptOrigins = isListed ? privateIssuers.map((listed) => new URL(listed).origin) : [];
  }

  exempts(url: URL): boolean {
    return this.exemptOrigins.includes(url.origin);
  }

  /** Checks the URL alone. `guardedFetch` checks the addresses that a host name resolves to. */
  allows(url: URL): boolean {
    if (!/^https?:$/.test(url.protocol) || url.username || url.password) return false;
    if (this.exempts(url)) return true;
    const host = url.hostname.replace(/^\[|\]$|\.+$/g, '');
    if (url.protocol !== 'https:' || /(^|\.)localhost$/.test(host)) return false;
    return ipaddr.isValid(host) ? isPublicAddress(host) : host.includes('.');
  }
}
