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

function canonicalPair(pair: string): string {
  const equals = pair.indexOf('=');
  const value = pair
    .slice(equals + 1)
    .trim()
    .replace(/^"(.*)"$/s, '$1')
    .replace(/((?:\\[0-9a-f]{2})+)|\\(.)/gis, (_, hex: string | undefined, character: string) =>
      hex === undefined ? character : Buffer.from(hex.replaceAll('\\', ''), 'hex').toString(),
    )
    .replace(/[%,+]/g, (character) => encodeURIComponent(character))
    .replace(/\s+/g, ' ');
  return `${pair.slice(0, equals + 1).replace(/\s/g, '')}${value}`.normalize('NFC').toLowerCase();
}
