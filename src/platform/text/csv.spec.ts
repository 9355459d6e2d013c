import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { csvFile, unescapeFormulas } from './csv.js';

const text = fc.string({ unit: fc.constantFrom(...'=+-@＝\'",;|\t\r\n \u00a0a'), maxLength: 8 });
const rows = fc.array(fc.array(text, { minLength: 2, maxLength: 2 }), { minLength: 1, maxLength: 3 });
const RUNS = { seed: 4180, numRuns: 1000 };

it('writes a byte-order mark, CRLF, and quotes only where they are needed', () => {
  expect(csvFile([['a', 'b "c"', 'x;=1+1;', 7, null, false]])).toBe(
    `\uFEFFa,"b ""c""","x;'=1+1;",7,,false\r\n`,
  );
});

it('starts no formula, whichever separator a spreadsheet splits on', () => {
  const property = fc.property(rows, (table) => {
    const pieces = csvFile(table).split(/[,;|\t\r\n]/);
    expect(pieces.filter((piece) => /^[\s"]*[=+\-@＝]/.test(piece))).toEqual([]);
  });
  fc.assert(property, RUNS);
});

it('gives back the same text when the file is read', () => {
  const property = fc.property(rows, (table) => {
    const read: string[][] = parse(csvFile(table), { bom: true });
    expect(read.map((row) => row.map(unescapeFormulas))).toEqual(table);
  });
  fc.assert(property, RUNS);
});
