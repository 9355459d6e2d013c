import { toNfc } from './normal-form.js';

/**
 * The form in which two texts that differ only in letter case are equal (Straße, STRASSE; Οδός, ΟΔΌΣ).
 * The database's `fold_case()` does the same and has the last word.
 */
export function foldCase(text: string): string {
  return toNfc(text.toLowerCase().toUpperCase().toLowerCase().replaceAll('ς', 'σ'));
}
