import { Readable, pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import type { Header } from './csv-header.js';
import { UnreadableFile } from '../findings.js';
import type { TextFile } from '../text-file.js';

export interface Row {
  line: number;
  cells: string[];
}

const MAX_ROW_BYTES = 2 ** 20;

/** The rows below the header, each with the line that it starts on. */
export async function* readRows(
  file: TextFile,
  { line: headerLine, delimiter }: Header,
): AsyncGenerator<Row> {
  let nextLine = headerLine + 1;
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    // Tab-separated files from Unix tools leave from="…" in a key unquoted.
    relax_quotes: true,
    relax_column_count: true,
    trim: true,
    max_record_size: MAX_ROW_BYTES,
    on_record: (cells) => {
      const line = nextLine++;
      for (const cell of cells) {
        if (!cell.includes('\n')) continue;
        // This is how a quote that swallowed the following rows comes out of relaxed parsing.
        if (cell.startsWith('"')) throw unclosedQuote(line);
        nextLine += cell.split('\n').length - 1;
      }
      lines.push(line);
      return cells;
    },
  });
  const lines: number[] = [];
  // A failure on either side ends the loop below, so the callback has nothing to do.
  pipeline(Readable.from(textBelow(file, headerLine)), parser, () => {});
  try {
    for await (const cells of parser as AsyncIterable<string[]>)
      yield { line: lines.shift() ?? nextLine, cells };
  } catch (error) {
    // The parser's own messages quote the cell, which may be a secret.
    if (!(error instanceof CsvError)) throw error;
    if (error.code !== 'CSV_MAX_RECORD_SIZE') throw unclosedQuote(nextLine);
    throw new UnreadableFile(`Line ${nextLine}: the row is longer than 1 MiB. Is a quote not closed?`);
  }
}

function unclosedQuote(line: number): UnreadableFile {
  return new UnreadableFile(
    `Line ${line}: a quoted cell is not closed where the cell ends. A quote inside a quoted cell is written "".`,
  );
}

async function* textBelow(file: TextFile, headerLine: number): AsyncGenerator<string> {
  let toSkip = headerLine;
  for await (const lines of file.lines()) {
    if (lines.length > toSkip) yield `${lines.slice(toSkip).join('\n')}\n`;
    toSkip = Math.max(0, toSkip - lines.length);
  }
}
