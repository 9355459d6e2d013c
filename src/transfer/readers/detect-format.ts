import type { ColumnChoices } from './column-choices.js';
import { findHeader } from './csv/csv-header.js';
import { UnreadableFile } from './findings.js';

const LDIF_START = /^(dn::?\s*(\S|$)|version:\s*1\s*$|search: \d+$)/i;

const OTHER_FORMATS: [RegExp, string][] = [
  [/^[^:\s]+:[^:]*:\d+:\d+:[^:]*:[^:]*:[^:]*$/, 'a passwd file, which `rollcall import --passwd FILE` reads'],
  [/^[^:\s]+:[^:]*:\d+:[^:]*$/, 'a group file, which `rollcall import --group FILE` reads'],
  [/^[^:\s]+:[^:]*(:-?\d*){7}$/, 'a shadow file, which `rollcall import --passwd FILE --shadow FILE` reads'],
  [/^\s*(\{|\[\s*(\{|$))/, 'JSON. Export the data as CSV or LDIF'],
  [/^\s*</, 'XML or HTML. Export the data as CSV or LDIF'],
];

/** Tells CSV from LDIF by a file's first lines. */
export function detectFormat(head: string[], choices: ColumnChoices): 'csv' | 'ldif' {
  if (head.every((line) => line.trim() === '')) throw new UnreadableFile('The file is empty.');
  const first = head.find((line) => line.trim() !== '' && !/^[# ]/.test(line)) ?? '';
  if (LDIF_START.test(first)) return 'ldif';
  const other = OTHER_FORMATS.find(([pattern]) => pattern.test(first));
  if (other) throw new UnreadableFile(`The file looks like ${other[1]}.`);
  return !findHeader(head, choices) && head.some((line) => LDIF_START.test(line)) ? 'ldif' : 'csv';
}
