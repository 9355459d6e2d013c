import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import type { GroupName } from '../../spreadsheet-text.js';

const PLAIN = /^[a-z0-9=,._@-]*$/;

/** One spelling for all the ways of writing a distinguished name (RFC 4514): case, spaces, escapes, quotes. */
export function canonicalDn(dn: string): string {
  const lower = dn.toLowerCase();
  if (PLAIN.test(lower)) return lower;
  // uniqueMember may end in a bit string.
  const parts = dn.replace(/#'[01]*'B$/, '').match(/(?:\\.|"[^"]*"|[^,\\])+/gs) ?? [];
  return parts
    .map((part) => (part.match(/(?:\\.|"[^"]*"|[^+\\])+/gs) ?? []).map(canonicalPair).sort().join('+'))
    .join(',');
}

/** The value of a canonical name's first part, if that part is of this attribute. */
export function namingValue(dn: string, attribute: string): string | undefined {
  if (!dn.startsWith(`${attribute}=`)) return undefined;
  const [value = ''] = dn.slice(attribute.length + 1).split(/[,+]/, 1);
  return value.replace(/%(25|2c|2b)/g, (escape) => decodeURIComponent(escape));
}

/** The name, as it is written, of the group that a distinguished name stands for. */
export function groupNameIn(dn: string): string | undefined {
  const written = /^\s*cn\s*=((?:\\.|"[^"]*"|[^,\\])+)/is.exec(dn)?.[1];
  return written === undefined ? undefined : unescaped(written);
}

/** Turns a file's `memberOf` values into names, so long as no name stands for two groups. */
export class GroupDns {
  private readonly byName = new Map<string, string>();

  names(dns: string[]): GroupName[] {
    return dns.flatMap((written) => {
      const [name, dn] = [groupNameIn(written), canonicalDn(written.replace(/[;|\s]{1,9}$/, ''))];
      if (name === undefined || isFreeIpaInternal(dn)) return [];
      const key = name.toLowerCase();
      if ((this.byName.get(key) ?? dn) !== dn) {
        throw new InvalidInput(
          'groups',
          'lists a group that has the name of another group, in a different part of the LDAP tree. Rename one of them',
        );
      }
      this.byName.set(key, dn);
      return { name };
    });
  }
}

/** FreeIPA's copies for old clients, its staged and deleted users, and its own roles and permissions. */
export function isFreeIpaInternal(dn: string): boolean {
  return /,cn=(compat|provisioning|pbac|etc|(roles|hostgroups),cn=accounts),dc=/.test(dn);
}

function unescaped(value: string): string {
  return value
    .trim()
    .replace(/^"(.*)"$/s, '$1')
    .replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, hex: string | undefined, character: string) =>
      hex === undefined ? character : Buffer.from(hex.replaceAll('\\', ''), 'hex').toString(),
    );
}

function canonicalPair(pair: string): string {
  const equals = pair.indexOf('=');
  const value = unescaped(pair.slice(equals + 1))
    .replace(/[%,+]/g, (character) => encodeURIComponent(character))
    .replace(/\s+/g, ' ');
  return `${pair.slice(0, equals + 1).replace(/\s/g, '')}${value}`.normalize('NFC').toLowerCase();
}
