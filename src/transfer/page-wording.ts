import type { Field } from './column-fields.js';
import type { ImportReport } from './import-report.js';
import { CHOICE_LABELS, FIELD_LABELS, LABELS } from './page-labels.js';
import type { TimeZone } from './time-zone.js';

type Rewording = [pattern: RegExp, words: (...parts: string[]) => string];

const choiceLabel = (list: string, value: string): string | undefined =>
  (CHOICE_LABELS as Record<string, Record<string, string>>)[list]?.[value];

/** Every message gives advice as "use --flag". Here is the same advice for the import page, which has no flags. */
const ADVICE: Rewording[] = [
  [/use --column "(.*?)=(\w+)"/gs, (name, field) => `choose “${FIELD_LABELS[field as Field]}” for “${name}”`],
  [
    /use --status "(.*?)=(\w+)"/g,
    (word, meaning) => `choose “${choiceLabel('status', meaning)}” for the status “${word}”`,
  ],
  [
    /use --(lookalikes|deleted) (\w+)/g,
    (list, value) => `choose “${choiceLabel(list, value)}” under “${LABELS[list as 'deleted']}”`,
  ],
  [
    /use --header-line (\d+)/g,
    (line) => `choose ${line === '0' ? `“${LABELS.noHeader}”` : `line ${line}`} under “${LABELS.headerLine}”`,
  ],
  [/use --allow-id-changes(?: in place of --add-only)?/g, () => `tick “${LABELS.allowIdChanges}”`],
  [/use --renew/g, () => `tick “${LABELS.renew}”`],
  [/use --min-id (\d+)/g, (id) => `enter ${id} under “${LABELS.minId}”`],
  [/use --encoding with/g, () => `fill in “${LABELS.encoding}” with`],
  [/leave out --add-only/g, () => `choose “${LABELS.followFile}”`],
];

const ISO_TIME = /"?(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z)"?/g;

export function adviceForPage(message: string): string {
  return ADVICE.reduce(
    (text, [pattern, words]) => text.replace(pattern, (_, ...parts: string[]) => words(...parts)),
    message,
  );
}

/** A report whose advice names the page's controls, and whose end dates are last days, as on a user's page. */
export function reportForPage(report: ImportReport, timeZone: TimeZone): ImportReport {
  const withLastDays = <Entry extends { detail?: string }>(entry: Entry): Entry => ({
    ...entry,
    detail: entry.detail?.replace(ISO_TIME, (written, time: string) => {
      const day = timeZone.dayEndingAt(Date.parse(time));
      return day ? `${day} (last day)` : written;
    }),
  });
  return {
    ...report,
    problems: report.problems.map((problem) => ({ ...problem, message: adviceForPage(problem.message) })),
    notes: report.notes.map(adviceForPage),
    changes: report.changes.map(withLastDays),
    cautions: report.cautions.map((caution) => ({ ...caution, listed: caution.listed.map(withLastDays) })),
  };
}
