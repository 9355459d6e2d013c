import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { type Field, FIELDS } from '../column-fields.js';
import { TimeZone } from '../time-zone.js';
import { coreTitle, MEANINGS, normalizeStatus, normalizeTitle } from './vocabulary.js';

export interface ChoiceOptions {
  /** Each is `Header=field` or `Header=ignore`. In place of a header, `column 2` means the second column. */
  column?: string[];
  /** Each is `Word=active` or `Word=disabled`. */
  status?: string[];
  /** The line of a CSV file that holds the header, or 0 if there is none. */
  headerLine?: number;
  /** The zone in which a `lastDay` ends. By default, UTC. */
  timeZone?: string;
}

export interface ColumnChoice {
  title: string;
  field: Field;
}

/** The name for the column at this index, for a column that has no title of its own. */
export function positionName(index: number): string {
  return `column ${index + 1}`;
}

/** What the admin has said about how to read a file's columns and status words. */
export class ColumnChoices {
  readonly columns: ColumnChoice[] = [];
  /** Whether each word means that the user is active. */
  readonly words = new Map<string, boolean>();
  readonly headerLine: number | undefined;
  readonly timeZone: TimeZone;

  constructor({ column = [], status = [], headerLine, timeZone }: ChoiceOptions = {}) {
    this.headerLine = headerLine;
    this.timeZone = new TimeZone(timeZone);
    for (const [title, meaning] of column.map(splitPair)) {
      const name = normalizeTitle(meaning);
      const field = FIELDS.find((known) => known.toLowerCase() === name) ?? MEANINGS.get(name)?.field;
      if (!field || title === '') {
        throw new InvalidInput(
          'column',
          `must have the form "Header=field", where the field is one of: ${FIELDS.join(', ')}`,
        );
      }
      this.columns.push({ title, field });
    }
    for (const [word, meaning] of status.map(splitPair)) {
      if (word === '' || !/^(active|disabled)$/i.test(meaning)) {
        throw new InvalidInput('status', 'must have the form "Word=active" or "Word=disabled"');
      }
      this.words.set(normalizeStatus(word), meaning.toLowerCase() === 'active');
    }
  }

  /** The choice for each of these titles. A choice by position overrides one by title. */
  forTitles(titles: string[], { byPosition = true } = {}): (ColumnChoice | undefined)[] {
    const chosen = titles.map((): ColumnChoice | undefined => undefined);
    const ranks = titles.map(() => Infinity);
    for (const choice of this.columns) {
      const { rank, indexes } = findColumns(choice.title, titles, byPosition);
      for (const at of indexes) {
        if (rank === ranks[at] && chosen[at]!.field !== choice.field) {
          throw new InvalidInput(
            'column',
            `"${choice.title}" is set to both ${chosen[at]!.field} and ${choice.field}. Keep only one of them`,
          );
        }
        if (rank < ranks[at]!) [chosen[at], ranks[at]] = [choice, rank];
      }
    }
    return chosen;
  }

  /** Whether a column of the file answers to the name in this choice. */
  static isAmong({ title }: ColumnChoice, titles: string[]): boolean {
    return findColumns(title, titles, true).indexes.length > 0;
  }
}

/** Tries the ways of naming a column from the most exact down, so that `Student` does not also mean `Student #`. */
function findColumns(
  name: string,
  titles: string[],
  byPosition: boolean,
): { rank: number; indexes: number[] } {
  const [lower, normalized] = [name.toLowerCase(), normalizeTitle(name)];
  const ways: ((title: string, at: number) => boolean)[] = [
    // A real title such as "Column 2" wins over a position.
    (_, at) => byPosition && normalized === `column${at + 1}` && !titles.includes(name),
    (title) => title === name,
    (title) => title.toLowerCase() === lower,
    (title) => normalized !== '' && normalizeTitle(title) === normalized,
    (title) => normalized !== '' && coreTitle(title) === normalized,
  ];
  for (const [rank, matches] of ways.entries()) {
    const indexes = titles.flatMap((title, at) => (matches(title, at) ? at : []));
    if (indexes.length > 0) return { rank, indexes };
  }
  return { rank: Infinity, indexes: [] };
}

/** Splits at the last `=`, since a header may hold one. */
function splitPair(pair: string): [string, string] {
  const at = pair.lastIndexOf('=');
  return [pair.slice(0, Math.max(at, 0)).trim(), pair.slice(at + 1).trim()];
}
