import { stringify } from 'csv-stringify/sync';
import { describeRemoval } from '../organizations/impact.js';
import type { ImportReport } from './import-report.js';
import { guardText } from './spreadsheet-text.js';

/** A report as a spreadsheet, with what hurts at the top. */
export function planCsv({ impact, cautions, problems, notes, changes }: ImportReport): string {
  const rows = [
    ['What', 'Name', 'Line', 'Detail'],
    ...(impact?.consumers ?? []).flatMap((consumer) => [
      ['Cluster', consumer.name, '', describeRemoval(consumer)],
      ...consumer.names.map((name) => ['Loses access', name, '', consumer.name]),
    ]),
    ...cautions.flatMap(({ title, listed }) => listed.map(({ name, detail }) => [title, name, '', detail])),
    ...problems.map(({ line, message }) => ['Problem', '', line, message]),
    ...notes.map((note) => ['Note', '', '', note]),
    ...changes.map(({ action, kind, name, line, detail }) => [`${action} ${kind}`, name, line, detail]),
  ];
  return stringify(
    rows.map((row) => row.map((cell) => guardText(String(cell ?? '')))),
    { bom: true, record_delimiter: '\r\n', quoted_match: /[\n;]/ },
  );
}
