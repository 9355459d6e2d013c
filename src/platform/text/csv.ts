/* The CSV writer for every download. The admin app uses it too, so this file imports nothing. */

export type CsvCell = string | number | boolean | null | undefined;

/** Without this mark at the start of a file, Excel does not read it as UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';

/** Where a cell may begin. A spreadsheet that splits on another separator than ours ignores our quotes. */
const CELL_START = String.raw`(^|[,;|\t\r\n])`;
/** Text that already starts with apostrophes gets one more, so that `unescapeFormulas` can give it back exactly. */
const FORMULA = String.raw`(?=['"\p{Zs}\uFEFF]*[=+\-@＝＋－＠])`;
const UNESCAPED = new RegExp(`${CELL_START}${FORMULA}`, 'gu');
const ESCAPED = new RegExp(`${CELL_START}'${FORMULA}`, 'gu');

/** A whole file. Text that a spreadsheet could run as a formula gets an apostrophe in front. */
export function csvFile(rows: readonly (readonly CsvCell[])[]): string {
  return BYTE_ORDER_MARK + csvRows(rows);
}

/** More rows for a file that is streamed: begin with `csvFile([header])`, and append these. */
export function csvRows(rows: readonly (readonly CsvCell[])[]): string {
  return rows.map((row) => `${row.map(formatCell).join(',')}\r\n`).join('');
}

/** Removes from a parsed cell the apostrophes that the writer added. */
export function unescapeFormulas(cell: string): string {
  return cell.includes("'") ? cell.replace(ESCAPED, '$1') : cell;
}

function formatCell(cell: CsvCell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = cell.replace(UNESCAPED, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
