export const MAX_COMBINING_MARKS = 30;

const TOO_MANY_MARKS = new RegExp(String.raw`(?<!\p{M})\p{M}{${MAX_COMBINING_MARKS + 1}}`, 'u');

/** Whether one letter has more accents than any language needs. Such text is never stored. */
export function hasTooManyCombiningMarks(text: string): boolean {
  return TOO_MANY_MARKS.test(text);
}

/**
 * Normalises to Unicode NFC. Text with too many combining marks is returned unchanged, because sorting them takes
 * quadratic time, and one request could hold enough to take minutes.
 */
export function toNfc(text: string): string {
  return hasTooManyCombiningMarks(text) ? text : text.normalize('NFC');
}
