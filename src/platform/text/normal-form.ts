export const MAX_COMBINING_MARKS = 30;

const PILED_MARKS = new RegExp(String.raw`(?<!\p{M})\p{M}{${MAX_COMBINING_MARKS + 1}}`, 'u');

/** More accents on one letter than any language needs. Such text is never stored. */
export function hasPiledMarks(text: string): boolean {
  return PILED_MARKS.test(text);
}

/** NFC, except for piled marks: sorting them takes quadratic time, minutes for one request's worth. */
export function toNfc(text: string): string {
  return hasPiledMarks(text) ? text : text.normalize('NFC');
}
