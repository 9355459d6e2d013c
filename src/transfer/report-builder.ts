import {
  CAUTIONS,
  type ImportCaution,
  type ImportChange,
  type ImportColumn,
  type ImportFormat,
  type ImportProblem,
  type ImportReport,
} from './import-report.js';
import type { Fault, Place } from './readers/findings.js';
import { ExampleList } from './example-list.js';

/** How many entries a report lists. The rest are counted. */
export interface ListLimits {
  changesPerAction: number;
  problems: number;
  /** Whether to show values from the file's columns, which is for a page and not for a log. */
  samples?: boolean;
}

const COUNTERS = {
  create: 'created',
  update: 'updated',
  skip: 'skipped',
  deactivate: 'deactivated',
} as const;

/** Gathers the report while a file is read and planned. */
export class ReportBuilder {
  private state = {
    counts: {
      user: { created: 0, updated: 0, unchanged: 0, skipped: 0, deactivated: 0 },
      group: { created: 0, updated: 0, unchanged: 0, skipped: 0, deactivated: 0 },
    },
    // Kept apart, so that thousands of creations cannot crowd out one deactivation.
    changes: { deactivate: [], update: [], create: [], skip: [] } as Record<
      ImportChange['action'],
      ImportChange[]
    >,
    cautions: new Map<ImportCaution['kind'], ImportCaution>(),
    columns: [] as ImportColumn[],
    headerLine: undefined as number | undefined,
    questions: [] as ImportProblem[],
    problems: [] as ImportProblem[],
    notes: [] as string[],
    omitted: { changes: 0, problems: 0 },
  };

  constructor(private readonly limits: ListLimits) {}

  /** A file that was read once can be planned several times, each with its own copy of the report so far. */
  copy(): ReportBuilder {
    const copy = new ReportBuilder(this.limits);
    copy.state = structuredClone(this.state);
    return copy;
  }

  change(change: ImportChange): void {
    this.state.counts[change.kind][COUNTERS[change.action]]++;
    const listed = this.state.changes[change.action];
    if (listed.length < this.limits.changesPerAction) listed.push(change);
    else this.state.omitted.changes++;
  }

  caution(kind: ImportCaution['kind'], name: string, detail?: string): void {
    const caution = this.state.cautions.get(kind) ?? { kind, title: CAUTIONS[kind], count: 0, listed: [] };
    this.state.cautions.set(kind, caution);
    if (caution.count++ < this.limits.changesPerAction) caution.listed.push({ name, detail });
  }

  cautionIf(kind: ImportCaution['kind'], name: string, detail: string): void {
    if (detail !== '') this.caution(kind, name, detail);
  }

  unchanged(kind: ImportChange['kind']): void {
    this.state.counts[kind].unchanged++;
  }

  skip(kind: ImportChange['kind'], name: string, { line }: Place, detail: string): void {
    this.change({ kind, action: 'skip', name: isSafeToShow(name) ? name : '(no name)', line, detail });
  }

  /** A record that is left out for its problems. */
  reject(kind: ImportChange['kind'], name: string, place: Place, faults: Fault[]): void {
    for (const { line, message } of faults) this.problem({ file: place.file, line }, name, message);
    this.skip(kind, name, place, 'invalid');
  }

  problem({ file, line }: Place, name: string, message: string): void {
    const { problems, omitted } = this.state;
    if (problems.length >= this.limits.problems) omitted.problems++;
    else problems.push({ file, line, message: isSafeToShow(name) ? `${name}: ${message}` : message });
  }

  /** A problem that stops the import even when invalid records are skipped. */
  question({ line }: Partial<Place>, message: string): void {
    this.state.questions.push({ line, message, needsAnswer: true });
  }

  columns(columns: ImportColumn[], headerLine: number | undefined): void {
    this.state.headerLine = headerLine;
    this.state.columns = this.limits.samples
      ? columns
      : columns.map((column) => ({ ...column, samples: [] }));
  }

  note(message: string): void {
    this.state.notes.push(message);
  }

  /** The first few names, or all in a report without limits. */
  names(members: { name: string }[]): string {
    const names = new ExampleList(this.limits.changesPerAction === Infinity ? Infinity : undefined);
    for (const { name } of members) names.add(name);
    return names.list();
  }

  /** Notes the cases, if there are any. */
  noteExamples(cases: ExampleList, lead: string): void {
    if (cases.count > 0) this.note(`${lead}: ${cases.list()}.`);
  }

  build(format: ImportFormat, id: string): ImportReport {
    const { counts, cautions, changes, questions, problems, notes, columns, headerLine, omitted } =
      this.state;
    const { created, updated, unchanged, skipped } = counts.group;
    return {
      id,
      applied: false,
      impact: undefined,
      cautions: Object.keys(CAUTIONS).flatMap((kind) => cautions.get(kind as ImportCaution['kind']) ?? []),
      format,
      users: counts.user,
      groups: { created, updated, unchanged, skipped },
      changes: Object.values(changes).flat(),
      problems: questions.concat(
        problems.toSorted((a, b) => (a.file ?? '').localeCompare(b.file ?? '') || a.line! - b.line!),
      ),
      notes,
      columns,
      headerLine,
      omitted,
    };
  }
}

/** Where a name should be, a broken line may have a password hash or part of a key. Only what looks like a name is repeated. */
export function isSafeToShow(name: string): boolean {
  return (
    /^[\p{L}\p{N}_][\p{L}\p{N}\p{M} ._@+'’&(),=-]{0,99}\$?$/u.test(name) && !/[A-Za-z0-9+]{40}/.test(name)
  );
}
