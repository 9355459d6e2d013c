/*
 * How the export marks text that the import would otherwise take for something else, such as the name "NULL".
 * Both use this file, so that one undoes exactly what the other does. The CSV writer escapes formulas afterwards.
 */

/** What databases and scripts write for a missing value. */
export const PLACEHOLDER = /^(NULL|null|N\/A|n\/a|NaN|\\N)$/;

/** PowerShell writes the name of a list's type in place of its items. */
export const TYPE_NAME = /^(Microsoft|System)(\.\w+)+(\[\]|Collection|`\d\[.*\])$/;

/** csvde writes a value that is not ASCII as the hex of its bytes. */
export const HEX = /^X'((?:[\da-f]{2})+)'$/i;

/** GAM lists groups by their addresses, with spaces between them. */
const ADDRESS_LIST = /^[\w.+-]+@[\w.-]+([ ,]+[\w.+-]+@[\w.-]+)+$/;

/** Error values, comments, stray quotes, JSON, and numbers that a spreadsheet may have reformatted. */
const MISLEADING = /^([#"[]|\d+[.,]0+$|\d([.,]\d+)?E\+\d+$)/i;

function needsGuard(text: string): boolean {
  const bare = text.replace(/^'+/, '');
  return [MISLEADING, PLACEHOLDER, TYPE_NAME, HEX, ADDRESS_LIST].some((sign) => sign.test(bare));
}

/** Puts the apostrophe that means "this is text" before a value that needs it. */
export function guardText(text: string): string {
  // The import trims every cell, so the check must see the trimmed text.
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

export interface GroupName {
  name: string;
  /** It holds a comma that may have been meant to separate names. */
  bareComma?: boolean;
}

export function splitGroupNames(cell: string): GroupName[] {
  if (ADDRESS_LIST.test(cell)) return cell.split(/[ ,]+/).map((name) => ({ name }));
  return (cell.match(/(?:\\[\\;|]|[^;|\n])+/g) ?? [])
    .map((written) => ({
      name: unguardText(written.trim()).replace(/\\([\\;|,])/g, '$1'),
      bareComma: written.replace(/\\[\\,]/g, '').includes(','),
    }))
    .filter(({ name }) => name !== '');
}
