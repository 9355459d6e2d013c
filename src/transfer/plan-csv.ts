import { csvFile } from '../platform/text/csv.js';
import { describeRemoval } from '../organizations/impact.js';
import type { ImportReport } from './import-report.js';

/** A report as a spreadsheet, with the losses at the top. */
export function planCsv({ impact, cautions, problems, notes, changes }: ImportReport): string {
  return csvFile([
    ['What', 'Name', 'Line', 'Detail'],
    ...(impact?.consumers ?? []).flatMap((consumer) => [
      ['Cluster', consumer.name, '', describeRemoval(consumer)],
      ...consumer.names.map((name) => ['Loses access', name, '', consumer.name]),
      ...consumer.sudoNames.map((name) => ['Loses sudo', name, '', consumer.name]),
    ]),
    ...cautions.flatMap(({ title, listed }) => listed.map(({ name, detail }) => [title, name, '', detail])),
    ...problems.map(({ line, message }) => ['Problem', '', line, message]),
    ...notes.map((note) => ['Note', '', '', note]),
    ...changes.map(({ action, kind, name, line, detail }) => [`${action} ${kind}`, name, line, detail]),
  ]);
}
