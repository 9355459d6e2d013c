import { TooLarge } from '../../../platform/errors/domain-errors.js';
import { ExampleList } from '../../example-list.js';
import { isSafeToShow } from '../../report-builder.js';
import { AccountState } from '../account-state.js';
import { ColumnChoices } from '../column-choices.js';
import { type Column, columnFindings, PLACEHOLDER_NOTE } from '../column.js';
import { chooseHeader, type Header, namesUsers, readHeader, sampleRows } from './csv-header.js';
import { readRows } from './csv-rows.js';
import { CsvUsers } from './csv-user.js';
import { type Finding, UnknownColumns } from '../findings.js';
import type { TextFile } from '../text-file.js';

/** Comments and repeated headers take time to read but do not count as users, so they have a limit of their own. */
const MAX_IGNORED_ROWS = 25_000;

/** Reads one user from each row of a CSV or TSV file. */
export async function* readCsv(
  file: TextFile,
  choices: ColumnChoices,
  now = Date.now(),
): AsyncGenerator<Finding> {
  const head = file.head();
  const header = chooseHeader(head, choices);
  const firstRows = sampleRows(head, header);
  const columns = columnsOf(header, firstRows, choices);
  const users = new CsvUsers(columns, firstRows, choices, now);
  const lastUsed = columns.findLastIndex(({ field }) => field !== undefined && field !== 'ignore');
  const hasActive = columns.some(({ field }) => field === 'active');
  const [shortRows, withoutState, others] = [new ExampleList(), new ExampleList(), new ExampleList()];

  let ignoredRows = 0;

  for await (const { line, cells: padded } of readRows(file, header)) {
    const cells = padded.map((cell) => cell.trim());
    if (isIgnorableRow(cells, header)) {
      if (++ignoredRows <= MAX_IGNORED_ROWS) continue;
      throw new TooLarge(
        `The file has more than ${MAX_IGNORED_ROWS.toLocaleString('en')} comments and repeated headers. Delete them.`,
      );
    }
    const message = shapeFault(cells, header);
    if (message !== undefined) {
      yield { kind: 'user', line, userName: '', faults: [{ line, message }] };
      continue;
    }
    const user = users.read(cells, line);
    if (!user) {
      others.add(line);
      yield { kind: 'other' };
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
  const hasHeading = head
    .slice(0, Math.max(header.line - 1, 0))
    .some((text) => /[^\s,;"|]/.test(text) && !/^"?sep=/i.test(text));
  const notes = [
    header.line === 0 && 'The file was read as having no header, so its first line is a user.',
    hasHeading && `The header is on line ${header.line}; the text above it was not used.`,
    unused.length > 0 && `Columns not used: ${[...new Set(unused)].join(', ')}.`,
    others.count > 0 && `Rows that are not users were left out: line ${others.list()}.`,
    shortRows.count > 0 &&
      `Some rows have fewer cells than the header. The stored values of their missing columns are kept: line ${shortRows.list()}.`,
    withoutState.count > 0 &&
      `Some status cells are empty. A new user is then active, and a stored user keeps their status: line ${withoutState.list()}.`,
    users.placeholderDates.count > 0 && `${PLACEHOLDER_NOTE}: line ${users.placeholderDates.list()}.`,
  ];
  for (const message of notes) if (message) yield { kind: 'note', message };
  yield* columnFindings(shown, header.line);
}

/** Refuses the file if no column names the users, or if the admin chose a meaning for a column that it lacks. */
function columnsOf(header: Header, rows: string[][], choices: ColumnChoices): Column[] {
  const columns = readHeader(header, rows, choices);
  const absent = choices.columns.find(
    (choice) => choice.field !== 'ignore' && !ColumnChoices.isAmong(choice, header.titles),
  );
  if (!absent && namesUsers(columns.map(({ field }) => field))) return columns;

  for (const cells of rows)
    columns.forEach((column, at) => column.read(cells[at] ?? '', 0, new AccountState(0)));
  throw new UnknownColumns(
    absent ? `The file has no column "${absent.title}".` : askForUserColumn(header, columns, choices),
    columns.map(({ report }) => report),
    header.line,
  );
}

function askForUserColumn({ line }: Header, [first]: Column[], { headerLine }: ColumnChoices): string {
  // In a file without a header, the supposed title is a value, and might be a secret.
  const isShown = first && isSafeToShow(first.name);
  const flags = isShown
    ? first.flag('userName')
    : `--header-line ${line} and use --column "column 1=userName"`;
  const choose = ` Say which column holds the user names. For the first, use ${flags}.`;
  if (headerLine !== undefined) return `No column is known to hold user names or emails.${choose}`;
  const guess =
    line === 0
      ? 'The file seems to have no header. If line 1 is one, use --header-line 1.'
      : `Line ${line} was taken as the header. If the file has none, use --header-line 0.`;
  return `No header with a userName or email column was found.${choose} ${guess}`;
}

/** An empty row, a comment, the example in Entra's template, or a repeat of the header where two files were joined. */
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
