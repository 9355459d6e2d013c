import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { Tally } from '../tally.js';
import {
  cellBoolean,
  cellDisabled,
  cellGroups,
  cellKeys,
  cellIdentifier,
  cellNumber,
  cellText,
} from './csv-cells.js';
import { type Column, findHeader, type Header, locateColumns } from './csv-header.js';
import { readRows, type Row } from './csv-rows.js';
import { type Fault, type Finding, type FoundUser, UnreadableFile } from './findings.js';
import type { TextFile } from './text-file.js';

/** Reads one user a row from CSV or TSV. */
export async function* readCsv(file: TextFile): AsyncGenerator<Finding> {
  const head = file.head();
  const header = findHeader(head);
  if (!header)
    throw new UnreadableFile('No header that names a userName or email column is in the first lines.');
  const columns = locateColumns(header);
  const used = new Set(columns.values());
  const unused = new Set(header.titles.filter((title, at) => title !== '' && !used.has(at)));
  const shortRows = new Tally();
  const withoutState = new Tally();

  for await (const { line, cells: padded } of readRows(file, header)) {
    const cells = padded.map((cell) => cell.trim());
    if (isFiller(cells, header)) continue;
    const message = shapeFault(cells, header);
    if (message !== undefined) {
      yield { kind: 'user', line, userName: '', faults: [{ line, message }] };
      continue;
    }
    if (cells.length <= Math.max(...used)) shortRows.add(line);
    cells.forEach(
      (cell, at) => cell !== '' && header.titles[at] === '' && unused.add(`column ${at + 1} (no title)`),
    );
    const user = readUser({ line, cells }, columns);
    if (columns.has('active') && user.active === undefined && !user.faults) withoutState.add(line);
    yield user;
  }

  const titled = head
    .slice(0, header.line - 1)
    .some((text) => /[^\s,;"|]/.test(text) && !/^"?sep=/i.test(text));
  const notes = [
    titled && `The header is on line ${header.line}; the text above it was not used.`,
    unused.size > 0 && `Columns not used: ${[...unused].join(', ')}.`,
    shortRows.count > 0 &&
      `Rows with fewer cells than the header, whose last columns were left as they are: line ${shortRows.list()}.`,
    withoutState.count > 0 &&
      `An empty "active" cell makes a new user active and leaves a stored one as they are: line ${withoutState.list()}.`,
  ];
  for (const message of notes) if (message) yield { kind: 'note', message };
}

/** An empty row, a comment, or the header again where two files were joined. */
function isFiller(cells: string[], { titles }: Header): boolean {
  if (cells.every((cell, at) => cell === '' || (at === 0 && /^#(\s|$)/.test(cell)))) return true;
  return titles.every((title, at) => title === (cells[at] ?? ''));
}

function shapeFault(cells: string[], { titles }: Header): string | undefined {
  const [first = ''] = cells;
  if (cells.slice(titles.length).some((cell) => cell !== '')) {
    return `The row has ${cells.length} cells and the header ${titles.length}. Put quotes around a cell that holds the delimiter`;
  }
  if (cells.length === 1 && titles.slice(1).some((title) => title !== '')) {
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

function readUser({ line, cells }: Row, columns: Map<Column, number>): FoundUser {
  const faults: Fault[] = [];
  const cellOf = (column: Column): string | undefined => cells[columns.get(column) ?? cells.length];
  /** An empty cell says nothing about a value that every user has. */
  const value = <T>(column: Column, read: (column: string, cell: string) => T): T | undefined => {
    const cell = cellOf(column);
    try {
      return cell ? read(column, cell) : undefined;
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      faults.push({ line, message: error.message });
      return undefined;
    }
  };
  const clearable = (column: Column, read = cellText): string | null | undefined =>
    cellOf(column) === '' ? null : value(column, read);

  const email = clearable('email');
  const disabled = value('disabled', cellDisabled);
  const active = value('active', cellBoolean);
  const groups = cellOf('groups') === '' ? [] : value('groups', cellGroups);
  const user: FoundUser = {
    kind: 'user',
    line,
    userName: value('userName', cellIdentifier) ?? email ?? '',
    displayName: value('displayName', cellText),
    givenName: clearable('givenName'),
    familyName: clearable('familyName'),
    email,
    externalId: clearable('externalId', cellIdentifier),
    active: disabled === undefined ? active : !disabled && active !== false,
    posixUsername: value('posixUsername', cellText),
    uid: value('uid', cellNumber),
    gid: value('gid', cellNumber),
    shell: value('shell', cellText),
    home: value('home', cellText),
    sshKeys: cellOf('sshKeys') === '' ? [] : value('sshKeys', cellKeys),
    groups: groups?.map(({ name }) => name),
    doubtfulGroups: groups?.filter(({ bareComma }) => bareComma).map(({ name }) => name),
  };
  if (user.userName === '' && faults.length === 0)
    faults.push({ line, message: 'The row has no userName or email' });
  return faults.length > 0 ? { ...user, faults } : user;
}
