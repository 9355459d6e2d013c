import { type Field, isStateField, type StateField } from '../column-fields.js';
import type { ImportColumn } from '../import-report.js';
import { isSafeToShow } from '../report-builder.js';
import type { AccountState, Unclear } from './account-state.js';
import { readTimes } from './dates.js';
import type { Finding } from './findings.js';
import {
  coreTitle,
  HARMLESS,
  SUGGESTS_ACCOUNT_STATE,
  normalizeTitle,
  STATUS_WORDS,
  normalizeStatus,
} from './vocabulary.js';

const SAMPLES = 3;
/** Samples come from the first values only, so that a column of one value costs no more than another. */
const VALUES_SAMPLED = 200;
const QUESTIONS_PER_COLUMN = 20;
const LONGEST_STATUS_WORD = 16;

const SECRET_TITLE = /pass|pwd|^pw|secret|hash|token|key|credential|^pin$|kennwort|contraseña|senha|密码/;
const SECRET_VALUE = /[${\p{Cc}]|[A-Za-z0-9+/]{24}/u;

/** Why a record is skipped while a question about one of its values is open. */
export const UNDECIDED = 'a value is not understood';

export const PLACEHOLDER_NOTE =
  'Dates that tools write for "never", such as 1900-01-01, were read as no end date';

interface ColumnOptions {
  /** What `--column` must say to mean this column alone, if its name does not. */
  key?: string;
  /** The column is not read, and is known not to matter. */
  isHarmless?: boolean;
}

/** A CSV column or an LDIF attribute: its meaning, some of its values, and the questions that it raises. */
export class Column {
  readonly report: ImportColumn;
  /** Keyed by subject, so that a thousand rows with the same fault raise one question. */
  readonly questions = new Map<string, Finding>();
  isEmpty = true;
  private readonly stateField: StateField | undefined;
  private toSample: number;
  /** For an unused column: which values make it look as if it disabled users. */
  private watch: 'any value' | 'a status word' | undefined;

  constructor(
    private readonly noun: 'column' | 'attribute',
    readonly name: string,
    readonly field: Field | undefined,
    { key, isHarmless }: ColumnOptions = {},
  ) {
    this.report = { name, key, field, samples: [] };
    this.stateField = isStateField(field) ? field : undefined;
    const normalized = normalizeTitle(name);
    this.toSample = SECRET_TITLE.test(normalized) && !this.stateField ? 0 : VALUES_SAMPLED;
    if (field === undefined && !isHarmless && !HARMLESS.test(coreTitle(name))) {
      this.watch = SUGGESTS_ACCOUNT_STATE.test(normalized) ? 'any value' : 'a status word';
    }
  }

  /** Reads one user's value into `state`. Returns false if it is then unclear whether the user may log in. */
  read(value: string, line: number, state: AccountState): boolean {
    if (value !== '') this.isEmpty = false;
    if (value !== '' && this.toSample > 0) this.sample(value);
    if (value !== '' && this.watch && this.suggestsLock(value)) {
      this.watch = undefined;
      this.askWhatItMeans(value, line);
    }
    const unclear = this.stateField && state.read(this.stateField, value);
    if (unclear) this.askAbout(unclear, value, line);
    return !unclear;
  }

  ask(subject: string, line: number, text: string): void {
    this.report.undecided = true;
    if (this.questions.has(subject) || this.questions.size >= QUESTIONS_PER_COLUMN) return;
    const message = `The ${this.noun} "${this.name}" ${text}`;
    this.questions.set(subject, { kind: 'question', place: { line }, message });
  }

  flag(field: Field): string {
    return `--column "${this.report.key ?? this.name}=${field}"`;
  }

  private sample(value: string): void {
    const { samples } = this.report;
    const sample = value.split('\n', 1)[0]!.slice(0, 60);
    if (!samples.includes(sample) && !SECRET_VALUE.test(sample)) samples.push(sample);
    this.toSample = samples.length < SAMPLES ? this.toSample - 1 : 0;
  }

  private suggestsLock(value: string): boolean {
    // A time of 0 is no time, as in Active Directory's lockoutTime.
    if (this.watch === 'any value') return value !== '0' || !/time$/i.test(this.name);
    return value.length <= LONGEST_STATUS_WORD && STATUS_WORDS.get(normalizeStatus(value)) === false;
  }

  private askWhatItMeans(value: string, line: number): void {
    const isDate = value.length > 2 && readTimes(value).length > 0;
    const answers = isDate
      ? `If it holds the last day of access, use ${this.flag('lastDay')}. If any date in it means that the user is disabled, use ${this.flag('disabledSince')}`
      : `If "yes" in it means that the user may log in, use ${this.flag('active')}. If "yes" means that they may not, use ${this.flag('disabled')}`;
    this.ask(
      'unused',
      line,
      `is not used, but it may say who is disabled. ${answers}. To leave it out, use ${this.flag('ignore')}`,
    );
  }

  private askAbout(unclear: Unclear, value: string, line: number): void {
    const isShown = isSafeToShow(value.replace(/[/:]/g, '-'));
    const status = (meaning: string): string => `--status "${value}=${meaning}"`;
    const dateField = this.field?.startsWith('lastDay') ? 'lastDay' : 'expires';
    const correct = 'Correct the value in the file';
    const explanation = {
      word: `is not a known status. It must be true or false, or a word such as active. ${
        isShown ? `If it means active, use ${status('active')}. If not, use ${status('disabled')}` : correct
      }`,
      epoch: `some tools write for "never" and others for "disabled". If it means never, use ${status('active')}. If not, use ${status('disabled')}`,
      date: `is no date such as 2030-03-31. ${correct}`,
      dayOrder: `could have the day or the month first. If the day is first, use ${this.flag(`${dateField}DayFirst`)}. If not, use ${this.flag(`${dateField}MonthFirst`)}`,
      number: `is no whole number. ${correct}`,
    }[unclear];
    const isAboutValue = unclear === 'word' || unclear === 'epoch';
    const asked = this.questions.size;
    this.ask(
      isAboutValue ? normalizeStatus(value) : unclear,
      line,
      `holds ${isShown ? `"${value}"` : 'a value'}, which ${explanation}. To leave the ${this.noun} out, use ${this.flag('ignore')}`,
    );
    if (isAboutValue && isShown && this.questions.size > asked) (this.report.unknownWords ??= []).push(value);
  }
}

/** The questions about a file's columns and their descriptions, once the whole file has been read. */
export function* columnFindings(columns: Column[], headerLine?: number): Generator<Finding> {
  for (const { questions } of columns) yield* questions.values();
  yield { kind: 'columns', columns: columns.map(({ report }) => report), headerLine };
}
