import anyAscii from 'any-ascii';

// For a passwd file whose writer counts a character as a byte, and so misplaces every line after one that is not ASCII.

/** An emoji is transliterated between colons. */
export function asciiName(name: string): string {
  return anyAscii(name).replaceAll(':', ' ');
}

/** Escaped, not transliterated: that could give José the home of Jose. */
export function asciiPath(path: string): string {
  return path.replace(/[^ -~]+/g, encodeURIComponent);
}
