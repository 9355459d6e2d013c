/** One person in pasted text. */
export interface PastedRow {
  /** The row as it was pasted, to show beside the person whom it matches. */
  text: string;
  cells: string[];
  /** The membership's last day as it was written, if the row gives one. */
  lastDay?: string;
  reason?: string;
}

const ADDRESS = String.raw`[^\s@<>,;"]+@[^\s@<>,;"]+`;

/** One recipient of a mail: `ada@example.org`, `Ada <ada@example.org>` or `"Lovelace, Ada" <ada@example.org>`. */
const RECIPIENT = new RegExp(String.raw`(?:(?:"[^"]*" *|[^"<>@\t]*)<(${ADDRESS})>|(${ADDRESS}))[ ,;]*`, 'gy');

/** A cell in quotes, or the text up to the next comma, semicolon or tab. */
const CELL = / *"([^"]*)"|[^,;\t]+/g;

const IS_ADDRESS = new RegExp(`^${ADDRESS}$`);

/** Any way of writing a date, so that one in the wrong form can be refused instead of being passed over. */
const DATE = /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}([ T]\d.*)?$/;

/** If the line holds nothing but the recipients of a mail, returns a row for each. */
function readRecipients(line: string): PastedRow[] | undefined {
  const recipients = [...line.matchAll(RECIPIENT)];
  if (recipients.map(([text]) => text).join('') !== line) return undefined;
  return recipients.map(([text, named, bare]) => ({
    text: text.replace(/[ ,;]+$/, ''),
    cells: [(named ?? bare)!],
  }));
}

function readRow(line: string): PastedRow {
  const cells = [...line.matchAll(CELL)].map(([plain, quoted]) => (quoted ?? plain).trim());
  return { text: line, cells: cells.filter(Boolean) };
}

/**
 * Reads text from a spreadsheet, a mail's recipients or a plain list. Each line is one person, so that "Smith, John"
 * never means the two users smith and john. The only exception is a line of email addresses.
 */
export function readPastedRows(text: string): PastedRow[] {
  return text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .flatMap((line) => readRecipients(line) ?? readRow(line))
    .filter(({ cells }) => cells.length > 0);
}

/** Takes a row's date as the last day, and the cells after it as the reason. An email address still names the person. */
export function withOwnEnd(row: PastedRow): PastedRow {
  const at = row.cells.findIndex((cell) => DATE.test(cell));
  if (at < 0) return row;
  const isReason = (cell: string, index: number): boolean => at > 0 && index > at && !IS_ADDRESS.test(cell);
  return {
    text: row.text,
    cells: row.cells.filter((cell, index) => index !== at && !isReason(cell, index)),
    lastDay: row.cells[at],
    reason: row.cells.filter(isReason).join(', ') || undefined,
  };
}
