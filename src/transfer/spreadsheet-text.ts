/*
 * How text is written into a cell so that neither a spreadsheet nor the import takes it for something else.
 * Export and import share this file, so that one undoes exactly what the other does.
 */

/** What databases and scripts write for a missing value. */
export const PLACEHOLDER = /^(NULL|null|N\/A|n\/a|NaN|\\N)$/;

/** Formulas, error values, comments, stray quotes, JSON, and numbers that a spreadsheet may have reformatted. */
const MISLEADING = /^([=+\-@＝＋－＠#"[]|\d+[.,]0+$|\d([.,]\d+)?E\+\d+$)/i;

function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return MISLEADING.test(bare) || PLACEHOLDER.test(bare);
}

/** Puts the apostrophe that means "this is text" before a value that needs it. */
export function guardText(text: string): string {
  // Import drops padding anyway, and a formula must not hide behind it.
  const trimmed = text.trim();
  return needsGuard(trimmed) ? `'${trimmed}` : trimmed;
}

export function unguardText(cell: string): string {
  return cell.startsWith("'") && needsGuard(cell) ? cell.slice(1) : cell;
}

/** One group a line, with a backslash before any character that could be read as a separator. */
export function joinGroupNames(names: string[]): string {
  return names.map((name) => guardText(name.replace(/[\\;|,]/g, '\\$&'))).join('\n');
}

export function splitGroupNames(cell: string): { name: string; bareComma: boolean }[] {
  return (cell.match(/(?:\\[\\;|]|[^;|\n])+/g) ?? [])
    .map((written) => ({
      name: unguardText(written.trim()).replace(/\\([\\;|,])/g, '$1'),
      bareComma: written.replace(/\\[\\,]/g, '').includes(','),
    }))
    .filter(({ name }) => name !== '');
}
