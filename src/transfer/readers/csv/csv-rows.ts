import { Readable, pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { type Header, MAX_COLUMNS } from './csv-header.js';
import { UnreadableFile } from '../findings.js';
import type { TextFile } from '../text-file.js';

export interface Row {
  line: number;
  cells: string[];
}

const MAX_ROW_BYTES = 2 ** 20;

/** The rows below the header, each with the line that it starts on. Empty rows are left out. */
export async function* readRows(
  file: TextFile,
  { line: headerLine, delimiter }: Header,
): AsyncGenerator<Row> {
  // The numbers of the lines that the parser has been given, from the row that it is reading onwards.
  const pending = new LineNumbers();
  const rowLines = new LineNumbers();
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    // Tab-separated files from Unix tools leave from="…" in a key unquoted.
    relax_quotes: true,
    relax_column_count: true,
    trim: true,
    max_record_size: MAX_ROW_BYTES,
    // Empty cells do not count towards the size. Past this many, the rest of a row is one cell, which does.
    ignore_last_delimiters: MAX_COLUMNS + 1,
    on_record: (cells) => {
      const line = pending.first();
      let length = 1;
      for (const cell of cells) {
        if (!cell.includes('\n')) continue;
        // This is how a quote that swallowed the following rows comes out of relaxed parsing.
        if (cell.startsWith('"')) throw unclosedQuote(line);
        length += cell.split('\n').length - 1;
      }
      pending.drop(length);
      rowLines.push(line);
      return cells;
    },
  });

  // A failure on either side ends the loop below, so the callback has nothing to do.
  pipeline(Readable.from(textBelow(file, headerLine, delimiter, pending)), parser, () => {});
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      yield { line: rowLines.first(), cells };
      rowLines.drop(1);
    }
  } catch (error) {
    // The parser's own messages quote the cell, which may be a secret.
    if (!(error instanceof CsvError)) throw error;
    if (error.code !== 'CSV_MAX_RECORD_SIZE') throw unclosedQuote(pending.first());
    throw new UnreadableFile(
      `Line ${pending.first()}: the row is longer than 1 MiB. Check it for a quote that is not closed.`,
    );
  }
}

function unclosedQuote(line: number): UnreadableFile {
  return new UnreadableFile(
    `Line ${line}: a quoted cell is not closed where the cell ends. A quote inside a quoted cell is written "".`,
  );
}

/**
 * Drops empty rows before the parser sees them. A spreadsheet may write a million, and the parser builds an error
 * object for each row that is shorter than the first.
 */
async function* textBelow(
  file: TextFile,
  headerLine: number,
  delimiter: string,
  kept: LineNumbers,
): AsyncGenerator<string> {
  const content = new RegExp(`[^\\s"\\u${delimiter.charCodeAt(0).toString(16).padStart(4, '0')}]`);
  // A quote that is not one of a pair may close a cell from an earlier line.
  const isEmpty = (text: string): boolean =>
    text === '' || (!content.test(text) && !text.replaceAll('""', '').includes('"'));
  let line = 0;
  for await (const lines of file.lines()) {
    const filled = lines.filter((text) => {
      if (++line <= headerLine || isEmpty(text)) return false;
      kept.push(line);
      return true;
    });
    if (filled.length > 0) yield `${filled.join('\n')}\n`;
  }
}

/** A queue of line numbers. `Array.shift` takes time in proportion to the length of a long array. */
class LineNumbers {
  private numbers: number[] = [];
  private start = 0;

  push(line: number): void {
    this.numbers.push(line);
  }

  first(): number {
    return this.numbers[this.start]!;
  }

  drop(count: number): void {
    this.start += count;
    if (this.start * 2 < this.numbers.length) return;
    this.numbers = this.numbers.slice(this.start);
    this.start = 0;
  }
}
