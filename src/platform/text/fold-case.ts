import { isPrintableAscii, toNfc } from './normal-form.js';

/**
 * Returns a form in which two texts are equal if they differ only in letter case (Straße and STRASSE, Οδός and
 * ΟΔΌΣ). The SQL function `fold_case()` does the same, and is the one that the unique indexes use.
 */
export function foldCase(text: string): string {
  if (isPrintableAscii(text)) return text.toLowerCase();
  return toNfc(text.toLowerCase().toUpperCase().toLowerCase().replaceAll('ς', 'σ'));
}
