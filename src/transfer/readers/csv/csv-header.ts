import { CsvError, parse } from 'csv-parse/sync';
import { type Field, isStateField } from '../../column-fields.js';
import { type ColumnChoice, type ColumnChoices, positionName } from '../column-choices.js';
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
export const MAX_COLUMNS = 2000;
/** The rank of a meaning that the admin chose. It beats every meaning that we infer. */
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

/** The header on the line that the admin named, or else the one that we recognise, or else our best guess. */
export function chooseHeader(head: string[], choices: ColumnChoices): Header {
  const { headerLine: line } = choices;
  if (line === undefined) return findHeader(head, choices) ?? guessHeader(head, choices);
  if (line === 0) return withoutTitles(fullestLine(head));
  const text = head[line - 1];
  if (!text?.trim())
    throw new UnreadableFile(`Line ${line} cannot be the header: it is empty, or too far down.`);
  const candidates = delimitersOf(head).map((delimiter) => {
    const [titles = []] = splitRows(text, delimiter);
    return { line, delimiter, titles, known: knownFields(titles, choices).size };
  });
  return candidates.toSorted((a, b) => b.known - a.known || b.titles.length - a.titles.length)[0]!;
}

/** Finds the line and delimiter that give the most known titles, one of which must name the users. */
export function findHeader(head: string[], choices: ColumnChoices): Header | undefined {
  let best: (Header & { known: number }) | undefined;
  for (const [index, text] of head.slice(0, LINES_SEARCHED).entries()) {
    for (const delimiter of delimitersOf(head)) {
      const [titles = []] = splitRows(text, delimiter);
      const fields = knownFields(titles, choices);
      const known = fields.size;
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
      if (namesUsers([...fields]) && !isValue && known > (best?.known ?? 0))
        best = { line: index + 1, delimiter, titles, known };
    }
    // A line with one known title may be a heading above the header. With two, it is the header, and data follows.
    if (best && best.known > 1) break;
  }
  return best;
}

/** For a file with no known header. Its fullest line is the header, unless that line looks like a user. */
function guessHeader(head: string[], choices: ColumnChoices): Header {
  const header = fullestLine(head);
  const { titles } = header;
  const [below = []] = sampleRows(head, header);
  // A number above text, as in "Who,Called,2026", is a title.
  const isValue = (title: string, at: number): boolean =>
    /\S@\S|^(true|false)$/i.test(title) || (/^\d+$/.test(title) && /^\d*$/.test(below[at] ?? ''));
  const isNamed = choices.forTitles(titles, { byPosition: false }).some(Boolean);
  const isNumbered = choices.forTitles(titles).some((choice, at) => choice && titles[at] !== '');
  return !isNamed && (isNumbered || titles.some(isValue)) ? withoutTitles(header) : header;
}

/** The first line with the most cells. A heading that a spreadsheet padded with empty cells does not count. */
function fullestLine(head: string[]): Header {
  const filled = (cells: string[]): number => cells.filter(Boolean).length;
  let best: Header = { line: 1, delimiter: ',', titles: [] };
  for (const [index, text] of head.slice(0, LINES_SEARCHED).entries()) {
    for (const delimiter of delimitersOf(head)) {
      const [titles = []] = splitRows(text, delimiter);
      const replacesHeading = filled(best.titles) <= 1 && filled(titles) > filled(best.titles);
      if (titles.length > best.titles.length || (titles.length === best.titles.length && replacesHeading))
        best = { line: index + 1, delimiter, titles };
    }
  }
  return best;
}

function withoutTitles({ delimiter, titles }: Header): Header {
  return { line: 0, delimiter, titles: titles.map(() => '') };
}

function knownFields(titles: string[], choices: ColumnChoices): Set<Field> {
  const chosen = choices.forTitles(titles, { byPosition: false });
  return new Set(meanings(titles, chosen).flatMap((meaning) => meaning?.field ?? []));
}

/** The first rows below the header. */
export function sampleRows(head: string[], { line, delimiter }: Header): string[][] {
  return splitRows(head.slice(line, line + ROWS_SAMPLED).join('\n'), delimiter);
}

/** Gives each column its meaning: the admin's choice, or else one inferred from its title and first values. */
export function readHeader({ titles }: Header, rows: string[][], choices: ColumnChoices): Column[] {
  if (titles.length > MAX_COLUMNS) throw new UnreadableFile(`The file has more than ${MAX_COLUMNS} columns.`);
  const names = titles.map((title, at) => title || positionName(at));
  const bare = names.map(coreTitle);
  const found = meanings(names, choices.forTitles(titles));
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
    const isRepeated = names.indexOf(names[at]!) !== names.lastIndexOf(names[at]!);
    return new Column('column', names[at]!, isOutranked ? undefined : meaning?.field, {
      key: isRepeated ? positionName(at) : undefined,
      isHarmless: isDetail(at),
    });
  });
}

function meanings(titles: string[], chosen: (ColumnChoice | undefined)[]): (Meaning | undefined)[] {
  const found = titles.map((title, at) =>
    chosen[at] ? { field: chosen[at].field, rank: CHOSEN } : meaningOf(title),
  );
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
  // Entra's templates name the attribute in brackets, in any language. But the column marked
  // [accountEnabled] asks whether to block sign-in, so a state in brackets is not trusted.
  const bracketed = MEANINGS.get(normalizeTitle(/\[(\w+)\]/.exec(title)?.[1] ?? ''));
  return known ?? (isStateField(bracketed?.field) ? undefined : bracketed);
}

/** Uses a column's values to settle a title that different tools use for different things. */
function byValues(
  name: string,
  meaning: Meaning | undefined,
  values: string[],
  hasUserName: boolean,
): Meaning | undefined {
  const all = (test: (value: string) => boolean): boolean => values.length > 0 && values.every(test);
  if (meaning?.field === 'expires' || meaning?.field === 'lastDay') {
    const order = dayOrderOf(values);
    if (!order) return meaning;
    return { ...meaning, field: `${meaning.field}${order === 'dayFirst' ? 'DayFirst' : 'MonthFirst'}` };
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

/** Parses as many rows as it can, and stops without an error at the first that is broken. */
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
