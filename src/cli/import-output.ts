import { describeRemoval } from '../organizations/impact.js';
import { batchesOf } from '../transfer/batches.js';
import type { ImportChange, ImportProblem, ImportReport } from '../transfer/import-report.js';
import { terminalSafe } from './terminal-safe.js';

/** The plan goes to standard output and the problems to standard error, as `file:line: cause`. */
export function printReport(report: ImportReport, asJson: boolean, file: string | undefined): void {
  if (asJson) return console.log(terminalSafe(JSON.stringify(report)));
  const { applied, changes, notes, omitted, problems, needsConfirmation } = report;
  printLines(console.log, [
    ...(report.newOrganization ? [report.newOrganization] : []),
    ...describeLosses(report, true),
    ...changes.map(describeChange),
    ...(omitted.changes > 0 ? [`… and ${omitted.changes} more; --dry-run lists them all`] : []),
    ...notes.map((note) => `Note: ${note}`),
  ]);
  printLines(
    console.error,
    problems.map((problem) => describeProblem(problem, file)),
  );
  printLines(console.log, [
    applied ? 'Imported.' : 'This is the plan. Nothing has been changed.',
    `  Users:  ${describeCounts(report.users)}`,
    `  Groups: ${describeCounts(report.groups)}`,
    ...(applied ? [] : [`  Plan id: ${report.id}`]),
    // Again, since a long plan has pushed them off the screen.
    ...describeLosses(report, false),
    ...(needsConfirmation ? [`Needs confirmation: ${needsConfirmation}`] : []),
  ]);
}

function describeLosses({ impact, cautions }: ImportReport, withNames: boolean): string[] {
  const listing = (heading: string, names: string[], count: number): string[] => {
    if (!withNames) return [`  ${heading}`];
    return [
      heading,
      ...names.map((name) => `  ${name}`),
      ...(count > names.length ? [`  … and ${count - names.length} more`] : []),
    ];
  };
  return [
    ...(impact?.consumers ?? []).flatMap((consumer) => [
      ...(consumer.removed > 0
        ? listing(`This ${describeRemoval(consumer)}`, consumer.names, consumer.removed)
        : []),
      ...(consumer.sudoRemoved > 0
        ? listing(
            `Users who lose sudo on ${consumer.name}: ${consumer.sudoRemoved}`,
            consumer.sudoNames,
            consumer.sudoRemoved,
          )
        : []),
    ]),
    ...cautions.flatMap(({ title, count, listed }) =>
      listing(
        `${title}: ${count}`,
        listed.map(({ name, detail }) => (detail ? `${name}: ${detail}` : name)),
        count,
      ),
    ),
  ];
}

function printLines(print: (text: string) => void, lines: string[]): void {
  for (const batch of batchesOf(lines)) print(batch.map(terminalSafe).join('\n'));
}

function describeChange({ action, kind, name, line, detail }: ImportChange): string {
  return `${action} ${kind} ${name}${line ? ` (line ${line})` : ''}${detail ? `: ${detail}` : ''}`;
}

function describeProblem({ file, line, message }: ImportProblem, onlyFile: string | undefined): string {
  return line === undefined ? message : `${file ?? onlyFile}:${line}: ${message}`;
}

function describeCounts(counts: object): string {
  return Object.entries(counts)
    .map(([what, count]) => `${count} ${what}`)
    .join(', ');
}
