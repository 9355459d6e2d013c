import anyAscii from 'any-ascii';

// Some consumers index their passwd file by counting characters as bytes. One line that is not ASCII then breaks the
// lookup of every later line. These functions give such a consumer fields that are pure ASCII.

/** Colons are replaced because an emoji is transliterated as `:name:`, and a colon separates passwd fields. */
export function asciiName(name: string): string {
  return anyAscii(name).replaceAll(':', ' ');
}

/** A path is percent-encoded, because transliterating it could give José the home directory of Jose. */
export function asciiPath(path: string): string {
  return path.replace(/[^ -~]+/g, encodeURIComponent);
}
