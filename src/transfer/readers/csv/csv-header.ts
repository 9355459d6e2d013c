import { CsvError, parse } from 'csv-parse/sync';
import { type Field, isStateField } from '../../column-fields.js';
import type { ColumnChoices } from '../column-choices.js';
import { Column } from '../column.js';
import { dayOrderOf } from '../dates.js';
import { UnreadableFile } from '../findings.js';
import { looksLikeSourceId } from '../source-id.js';
import {
  coreTitle,
  DETAIL_OF,
  type Meaning,
  MEANINGS,
  normalizeTitle,
  STATUS_WORDS,
  normalizeStatus,
} from '../vocabulary.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 50;
const ROWS_SAMPLED = 500;
const MAX_COLUMNS = 2000;
const CHOSEN = -1;

export interface Header {
  /** 0 when the file has none. */
  line: number;
  delimiter: string;
  titles: string[];
}

export function namesUsers(fields: (Field | undefined)[]): boolean {
  return fields.includes('userName') || fields.includes('email');
}

/** Finds the line and delimiter that name the most columns, a user's name among them. */
export function findHeader(head: string[], choices: ColumnChoices): Header | undefined {
  let best: (Header & { known: number }) | undefined;
  for (const [index, text] of head.slice(0, LINES_SEARCHED).entries()) {
    for (const delimiter of delimitersOf(head)) {
      const [titles = []] = splitRows(text, delimiter);
      const fields = meanings(titles, choices).flatMap((meaning) => meaning?.field ?? []);
      const known = new Set(fields).size;
      // Below a header that is not known, the cell "user" is a value.
      const isValue =
        known === 1 &&
        titles.some((title) => /^(user|account)$/i.test(title)) &&
        head
          .slice(0, index)
          .some(
            (above) =>
              splitRows(above, delimiter)[0]?.filter(Boolean).length === titles.length && titles.length > 1,
          );
      if (namesUsers(fields) && !isValue && known > (best?.known ?? 0))
        best = { line: index + 1, delimiter, titles, known };
    }
    // Only a one-word title can be mistaken for the header; below a real one is data.
    if (best && best.known > 1) break;
  }
  return best;
}

/** Where no title is known: the first line with the most cells, unless that is a user already. */
export function guessHeader(head: string[], choices: ColumnChoices): Header {
  let best: Header = { line: 1, delimiter: ',', titles: [] };
  for (const [index, text] of head.slice(0, LINES_SEARCHED).entries()) {
    for (const delimiter of delimitersOf(head)) {
      const [titles = []] = splitRows(text, delimiter);
      if (titles.length > best.titles.length) best = { line: index + 1, delimiter, titles };
    }
  }
  const isData =
    best.titles.some((title) => /\S@\S|^(\d+|true|false)$/i.test(title)) ||
    best.titles.some((title, at) => title !== '' && choices.about(untitled(at)));
  return isData ? { ...best, line: 0, titles: best.titles.map(() => '') } : best;
}

/** The first rows below the header. */
export function sampleRows(head: string[], { line, delimiter }: Header): string[][] {
  return splitRows(head.slice(line, line + ROWS_SAMPLED).join('\n'), delimiter);
}

/** What each column means, by the person's word, else by its title, else by its first values. */
export function readHeader({ titles }: Header, rows: string[][], choices: ColumnChoices): Column[] {
  if (titles.length > MAX_COLUMNS) throw new UnreadableFile(`The file has more than ${MAX_COLUMNS} columns.`);
  const names = titles.map((title, at) => title || untitled(at));
  const bare = names.map(coreTitle);
  const found = meanings(names, choices);
  const hasUserName = found.some((meaning) => meaning?.field === 'userName');
  const alone = found.map((meaning, at) => {
    const values = rows.flatMap((row) => (row[at] && row[at] !== titles[at] ? row[at] : []));
    return byValues(bare[at]!, meaning, values, hasUserName);
  });
  const states = bare.filter((_, at) => isStateField(alone[at]?.field));
  // GAM puts the length of a list before its items.
  const isDetail = (at: number): boolean =>
    found[at]?.rank !== CHOSEN &&
    (DETAIL_OF.get(bare[at]!)?.some((name) => states.includes(name)) ||
      titles.some((title) => title.startsWith(`${titles[at]}.0.`)));
  const settled = alone.map((meaning, at) => (isDetail(at) ? undefined : meaning));
  return settled.map((meaning, at) => {
    const isOutranked =
      meaning &&
      !isStateField(meaning.field) &&
      settled.some((other) => other?.field === meaning.field && other.rank < meaning.rank);
    return new Column('column', names[at]!, isOutranked ? undefined : meaning?.field, isDetail(at));
  });
}

function untitled(at: number): string {
  return `column ${at + 1}`;
}

function meanings(titles: string[], choices: ColumnChoices): (Meaning | undefined)[] {
  const found = titles.map((title) => {
    const chosen = choices.about(title);
    return chosen ? { field: chosen.field, rank: CHOSEN } : meaningOf(title);
  });
  // Beside uidNumber, uid is LDAP's login name.
  const names = titles.map(coreTitle);
  if (!names.includes('uidnumber')) return found;
  const field = found.some((meaning) => meaning?.field === 'userName') ? 'posixUsername' : 'userName';
  return found.map((meaning, at) =>
    names[at] === 'uid' && meaning?.rank === 0 ? { field, rank: 0 } : meaning,
  );
}

function meaningOf(title: string): Meaning | undefined {
  const known = MEANINGS.get(coreTitle(title).replace(/(?<=^sshpublickeys)\d+key$/, ''));
  // Entra's templates name the attribute in brackets, in any language. But [accountEnabled] asks the opposite.
  const bracketed = MEANINGS.get(normalizeTitle(/\[(\w+)\]/.exec(title)?.[1] ?? ''));
  return known ?? (isStateField(bracketed?.field) ? undefined : bracketed);
}

/** For the titles that mean one thing in one tool and another in the next. */
function byValues(
  name: string,
  meaning: Meaning | undefined,
  values: string[],
  hasUserName: boolean,
): Meaning | undefined {
  const all = (test: (value: string) => boolean): boolean => values.length > 0 && values.every(test);
  if (meaning?.field === 'expires') {
    const order = dayOrderOf(values);
    return order
      ? { ...meaning, field: order === 'dayFirst' ? 'expiresDayFirst' : 'expiresMonthFirst' }
      : meaning;
  }
  if (meaning?.rank === CHOSEN) return meaning;
  if (name === 'uid' && !hasUserName && all((value) => /^[a-z][\w.-]*$/i.test(value))) {
    return { field: 'userName', rank: 0 };
  }
  if (/^(user)?id$/.test(name) && all(looksLikeSourceId)) return { field: 'sourceId', rank: Infinity };
  const isStatus =
    (name === 'state' && values.some((value) => STATUS_WORDS.has(normalizeStatus(value)))) ||
    (name === 'activated' && all((value) => /^(true|false)$/i.test(value)));
  return isStatus ? { field: 'active', rank: 0 } : meaning;
}

function delimitersOf(head: string[]): string[] {
  const declared = /^"?sep=(.)/i.exec(head[0] ?? '')?.[1];
  return declared ? [declared, ...DELIMITERS] : DELIMITERS;
}

/** As many rows as can be read. */
function splitRows(text: string, delimiter: string): string[][] {
  const rows: string[][] = [];
  const keep = (cells: string[]): null => (rows.push(cells.map((cell) => cell.trim())), null);
  try {
    parse(text, { delimiter, relax_quotes: true, relax_column_count: true, on_record: keep });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
  }
  return rows;
}
