import { type Field, isStateField, type StateField } from '../column-fields.js';
import type { ImportColumn } from '../import-report.js';
import { isSafeToShow } from '../report-builder.js';
import type { AccountState, Unclear } from './account-state.js';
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

/** A CSV column or an LDIF attribute: what it means, what it holds, and what about it a person must decide. */
export class Column {
  readonly report: ImportColumn;
  /** By subject, so that a thousand rows with one fault ask once. */
  readonly questions = new Map<string, Finding>();
  isEmpty = true;
  private readonly stateField: StateField | undefined;
  private toSample: number;
  private watch: 'any value' | 'a status word' | undefined;

  constructor(
    private readonly noun: 'column' | 'attribute',
    readonly name: string,
    readonly field: Field | undefined,
    /** It has no field, yet is understood. */
    known: boolean = false,
  ) {
    this.report = { name, field, samples: [] };
    this.stateField = isStateField(field) ? field : undefined;
    const normalized = normalizeTitle(name);
    this.toSample = SECRET_TITLE.test(normalized) && !this.stateField ? 0 : VALUES_SAMPLED;
    if (field === undefined && !known && !HARMLESS.test(coreTitle(name))) {
      this.watch = SUGGESTS_ACCOUNT_STATE.test(normalized) ? 'any value' : 'a status word';
    }
  }

  /** Takes one user's value. False if it leaves in doubt whether they may log in. */
  see(value: string, line: number, state: AccountState): boolean {
    if (value !== '') this.isEmpty = false;
    if (value !== '' && this.toSample > 0) this.sample(value);
    if (value !== '' && this.watch && this.suggestsLock(value)) {
      this.watch = undefined;
      this.ask(
        'unused',
        line,
        `is not used, but looks as if it says who is locked, disabled, expired or deleted. Say what it means: ${this.flag('active')} (or =disabled, =disabledSince, =expires), or ${this.flag('ignore')}`,
      );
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
    return `--column "${this.name}=${field}"`;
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

  private askAbout(unclear: Unclear, value: string, line: number): void {
    const shown = isSafeToShow(value.replace(/[/:]/g, '-')) ? `"${value}"` : 'a value';
    const asked = this.questions.size;
    const advice = {
      word: `is no known status; it must be true or false, or a word such as active. Say what it means: --status "${shown === 'a value' ? 'Word' : value}=active" (or =disabled)`,
      date: 'is no date such as 2030-03-31. Give it another meaning with --column',
      dayOrder: `could have the day or the month first. Say which: ${this.flag('expiresDayFirst')} (or =expiresMonthFirst)`,
      number: 'is no whole number. Give it another meaning with --column',
    }[unclear];
    const subject = unclear === 'word' ? normalizeStatus(value) : unclear;
    this.ask(subject, line, `holds ${shown}, which ${advice}, or ${this.flag('ignore')}`);
    if (unclear === 'word' && this.questions.size > asked && shown !== 'a value') {
      (this.report.unknownWords ??= []).push(value);
    }
  }
}

/** Why a record waits, while a question about one of its values is open. */
export const UNDECIDED = 'a value is not understood';

/** What there is to say about a file's columns, once it has been read. */
export function* columnFindings(columns: Column[]): Generator<Finding> {
  for (const { questions } of columns) yield* questions.values();
  yield { kind: 'columns', columns: columns.map(({ report }) => report) };
}
