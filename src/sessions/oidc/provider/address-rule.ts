import ipaddr from 'ipaddr.js';

const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
/** Azure's agent on every host, at an address that looks public. */
const AZURE_HOST = '168.63.129.16';

export function isPublicAddress(text: string): boolean {
  if (!ipaddr.isValid(text)) return false;
  const address = ipaddr.parse(text);
  if (address.kind() === 'ipv4') return address.range() === 'unicast' && address.toString() !== AZURE_HOST;
  // A host without IPv4 reaches all of it through this prefix.
  if (address.match(NAT64)) return isPublicAddress(address.toByteArray().slice(12).join('.'));
  return address.range() === 'unicast' && address.match(GLOBAL_IPV6);
}

/** The form in which issuers are compared: people add and drop the last slash freely. */
export function issuerKey(issuer: string): string {
  return new URL(issuer).href.replace(/\/$/, '');
}

/** Where an issuer may send us. An organization's admin chooses it, and is not trusted with the host's network. */
export class AddressRule {
  private readonly exempt: string[];

  /** Only a listed issuer may use the listed origins, or any other could point its endpoints at them. */
  constructor(issuer: string, privateIssuers: readonly string[]) {
    const isListed = privateIssuers.map(issuerKey).includes(issuerKey(issuer));
    this.exempt = isListed ? privateIssuers.map((listed) => new URL(listed).origin) : [];
  }

  exempts(url: URL): boolean {
    return this.exempt.includes(url.origin);
  }

  /** As far as the URL tells. What a name stands for is checked when connecting. */
  allows(url: URL): boolean {
    if (!/^https?:$/.test(url.protocol) || url.username || url.password) return false;
    if (this.exempts(url)) return true;
    const host = url.hostname.replace(/^\[|\]$|\.+$/g, '');
    if (url.protocol !== 'https:' || /(^|\.)localhost$/.test(host)) return false;
    return ipaddr.isValid(host) ? isPublicAddress(host) : host.includes('.');
  }
}
