export const MAX_COMBINING_MARKS = 30;

const TOO_MANY_MARKS = new RegExp(String.raw`(?<!\p{M})\p{M}{${MAX_COMBINING_MARKS + 1}}`, 'u');

/** Such text is already in normal form. An import checks millions of values, and nearly all are of this kind. */
export function isPrintableAscii(text: string): boolean {
  return !/[^ -~]/.test(text);
}

/** Whether one letter has more accents than any language needs. Such text is never stored. */
export function hasTooManyCombiningMarks(text: string): boolean {
  return !isPrintableAscii(text) && TOO_MANY_MARKS.test(text);
}

/**
 * Normalises to Unicode NFC. Text with too many combining marks is returned unchanged, because sorting them takes
 * quadratic time, and one request could hold enough to take minutes.
 */
export function toNfc(text: string): string {
  return isPrintableAscii(text) || hasTooManyCombiningMarks(text) ? text : text.normalize('NFC');
}
