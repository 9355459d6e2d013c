import { ExampleList } from '../../example-list.js';
import { AccountState } from '../account-state.js';
import type { ColumnChoices } from '../column-choices.js';
import { type Column, columnFindings } from '../column.js';
import { findHeader, guessHeader, type Header, namesUsers, readHeader, sampleRows } from './csv-header.js';
import { readRows } from './csv-rows.js';
import { CsvUsers } from './csv-user.js';
import { type Finding, UnknownColumns } from '../findings.js';
import type { TextFile } from '../text-file.js';

/** Reads one user a row from CSV or TSV. */
export async function* readCsv(
  file: TextFile,
  choices: ColumnChoices,
  now = Date.now(),
): AsyncGenerator<Finding> {
  const head = file.head();
  const header = findHeader(head, choices) ?? guessHeader(head, choices);
  const columns = columnsOf(head, header, choices);
  const users = new CsvUsers(columns, choices, now);
  const lastUsed = columns.findLastIndex(({ field }) => field !== undefined && field !== 'ignore');
  const hasActive = columns.some(({ field }) => field === 'active');
  const [shortRows, withoutState, others] = [new ExampleList(), new ExampleList(), new ExampleList()];

  for await (const { line, cells: padded } of readRows(file, header)) {
    const cells = padded.map((cell) => cell.trim());
    if (isIgnorableRow(cells, header)) continue;
    const message = shapeFault(cells, header);
    if (message !== undefined) {
      yield { kind: 'user', line, userName: '', faults: [{ line, message }] };
      continue;
    }
    const user = users.read(cells, line);
    if (!user) {
      others.add(line);
      continue;
    }
    if (cells.length <= lastUsed) shortRows.add(line);
    if (hasActive && user.active === undefined && !user.faults && !user.skip) withoutState.add(line);
    yield user;
  }

  const shown = columns.filter(({ isEmpty }, at) => header.titles[at] !== '' || !isEmpty);
  const unused = shown
    .filter(({ field }) => field === undefined)
    .map(({ name }) => (header.titles.includes(name) ? name : `${name} (no title)`));
  const titled = head
    .slice(0, Math.max(header.line - 1, 0))
    .some((text) => /[^\s,;"|]/.test(text) && !/^"?sep=/i.test(text));
  const notes = [
    titled && `The header is on line ${header.line}; the text above it was not used.`,
    unused.length > 0 && `Columns not used: ${[...new Set(unused)].join(', ')}.`,
    others.count > 0 && `Rows that are not users were passed over: line ${others.list()}.`,
    shortRows.count > 0 &&
      `Rows with fewer cells than the header, whose last columns were left as they are: line ${shortRows.list()}.`,
    withoutState.count > 0 &&
      `An empty "active" cell makes a new user active and leaves a stored one as they are: line ${withoutState.list()}.`,
  ];
  for (const message of notes) if (message) yield { kind: 'note', message };
  yield* columnFindings(shown);
}

/** Refuses a file without a column that names the users, or without one that was given a meaning. */
function columnsOf(head: string[], header: Header, choices: ColumnChoices): Column[] {
  const rows = sampleRows(head, header);
  const columns = readHeader(header, rows, choices);
  const chosen = new Set(columns.map(({ name }) => choices.about(name)));
  const absent = [...choices.columns.values()].find(
    (choice) => choice.field !== 'ignore' && !chosen.has(choice),
  );
  if (!absent && namesUsers(columns.map(({ field }) => field))) return columns;

  for (const cells of rows)
    columns.forEach((column, at) => column.see(cells[at] ?? '', 0, new AccountState(0)));
  const example = header.line === 0 ? 'column 1' : 'Header';
  throw new UnknownColumns(
    absent
      ? `The file has no column "${absent.title}".`
      : `No header that names a userName or email column is in the first lines, and no "dn:" line of LDIF. Say which column names the users: --column "${example}=userName".`,
    columns.map(({ report }) => report),
  );
}

/** An empty row, a comment, the example in Entra's template, or the header again where two files were joined. */
function isIgnorableRow(cells: string[], { titles }: Header): boolean {
  if (cells.every((cell, at) => cell === '' || (at === 0 && /^#(\s|$)/.test(cell)))) return true;
  if (cells[0]?.startsWith('Example: ') && titles[0]?.endsWith('Required')) return true;
  return titles.every((title, at) => title === (cells[at] ?? ''));
}

function shapeFault(cells: string[], { titles, line }: Header): string | undefined {
  const [first = ''] = cells;
  if (cells.slice(titles.length).some((cell) => cell !== '')) {
    return `The row has ${cells.length} cells and the header ${titles.length}. Put quotes around a cell that holds the delimiter`;
  }
  if (
    cells.length === 1 &&
    (line === 0 ? titles.length > 1 : titles.slice(1).some((title) => title !== ''))
  ) {
    return `The row has one cell and the header ${titles.length}. It is not a user, or it uses another delimiter`;
  }
  if (cells.length < titles.length && / AAAA[A-Za-z0-9+/]{20}|^-{4,} ?(BEGIN|END) /.test(first)) {
    return 'The row starts with an SSH key. Put quotes around a cell that has several lines';
  }
  if (/^#(?!N\/A$|.*[!?]$)/.test(first))
    return "The row starts with #. Delete it if it is a comment, or write '# if it is a name";
  if (
    /^(grand |sub)?totals?(:.*| \d.*)?$/i.test(first) &&
    cells.slice(1).every((cell) => /^[\d.,]*$/.test(cell))
  ) {
    return 'The row looks like a total, not a user. Delete it';
  }
  return undefined;
}
