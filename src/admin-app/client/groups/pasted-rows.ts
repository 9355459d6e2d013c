/** One person in pasted text. */
export interface PastedRow {
  /** The row as it was pasted, to show beside the person whom it matches. */
  text: string;
  cells: string[];
}

const ADDRESS = String.raw`[^\s@<>,;"]+@[^\s@<>,;"]+`;

/** One recipient of a mail: `ada@example.org`, `Ada <ada@example.org>` or `"Lovelace, Ada" <ada@example.org>`. */
const RECIPIENT = new RegExp(String.raw`(?:(?:"[^"]*" *|[^"<>@\t]*)<(${ADDRESS})>|(${ADDRESS}))[ ,;]*`, 'gy');

/** A cell in quotes, or the text up to the next comma, semicolon or tab. */
const CELL = / *"([^"]*)"|[^,;\t]+/g;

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
