import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import { type Field, isStateField, type ValueField } from '../../column-fields.js';
import { ExampleList } from '../../example-list.js';
import { TYPE_NAME } from '../../spreadsheet-text.js';
import { AccountState } from '../account-state.js';
import type { ColumnChoices } from '../column-choices.js';
import { type Column, UNDECIDED } from '../column.js';
import { cellGroups, cellIdentifier, cellKeys, cellNumber, cellSourceId, cellText } from './csv-cells.js';
import { type DayOrder, dayOrderOf } from '../dates.js';
import type { Fault, FoundUser } from '../findings.js';
import { GroupDns } from '../ldif/ldif-dn.js';
import { readMembershipTerms } from '../membership-terms.js';
import { unixPath } from '../unix/unix-names.js';
import { coreTitle } from '../vocabulary.js';

const USER_CLASS = /\b(user|\w*person|\w*account)\b/i;
const OTHER_CLASS = /\b(computer|contact|group|msDS-\w+)\b/i;

/** Turns a file's rows into users. */
export class CsvUsers {
  readonly placeholderDates = new ExampleList();
  private readonly positions = new Map<Field, number[]>();
  private readonly groupDns = new GroupDns();
  private readonly windowsName: number;
  private readonly builtIn: number;
  private readonly uidAdvice: string;
  private readonly membershipDayOrder: DayOrder | undefined;

  constructor(
    private readonly columns: Column[],
    firstRows: string[][],
    private readonly choices: ColumnChoices,
    private readonly now: number,
  ) {
    for (const [at, { field }] of columns.entries()) {
      if (field === undefined || field === 'ignore' || isStateField(field)) continue;
      this.positions.set(field, [...(this.positions.get(field) ?? []), at]);
    }
    const names = columns.map(({ name, field }) => field !== 'ignore' && coreTitle(name));
    this.windowsName = names.indexOf('samaccountname');
    this.builtIn = names.indexOf('iscriticalsystemobject');
    // LDAP calls the login name `uid`, so a column of that title with no number in it may have the wrong meaning.
    const uid = names.indexOf('uid');
    const holdsNames = uid >= 0 && !firstRows.some((cells) => /^\d/.test(cells[uid] ?? ''));
    this.uidAdvice = holdsNames
      ? `. If the column holds login names, use ${columns[uid]!.flag('userName')}`
      : '';
    const ends = (['membershipLastDay', 'membershipExpires'] as const).flatMap(
      (field) => this.positions.get(field) ?? [],
    );
    this.membershipDayOrder = dayOrderOf(firstRows.flatMap((cells) => ends.map((at) => cells[at] ?? '')));
  }

  /** Undefined for a row that is about something else, such as a group. */
  read(cells: string[], line: number): FoundUser | undefined {
    const objectClass = cells[this.positions.get('objectClass')?.[0] ?? cells.length];
    if (objectClass && (OTHER_CLASS.test(objectClass) || !USER_CLASS.test(objectClass))) return undefined;

    const state = new AccountState(this.now, this.choices);
    let isClear = true;
    for (let at = 0; at < cells.length && at < this.columns.length; at++) {
      if (!this.columns[at]!.read(cells[at]!, line, state)) isClear = false;
    }
    if (state.hasPlaceholderDate) this.placeholderDates.add(line);
    const faults: Fault[] = [];
    /** Reads a field. An empty cell gives `empty`: null or [] clears the stored value, and undefined keeps it. */
    const value = <T, Empty = undefined>(
      field: ValueField,
      read: (title: string, cell: string) => T,
      empty?: Empty,
    ): T | Empty | undefined => {
      const cell = this.cellOf(field, cells, line);
      if (cell === null) isClear = false;
      try {
        return cell === '' ? empty : cell ? read(this.first(field).name, cell) : undefined;
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        faults.push({ line, message: error.message });
        return undefined;
      }
    };

    const userName = value('userName', cellIdentifier);
    const email = value('email', cellText, null);
    const groups = value('groups', (title, cell) => cellGroups(title, cell, this.groupDns), []);
    const user: FoundUser = {
      kind: 'user',
      line,
      titleOf: this.titleOf,
      userName: userName ?? email ?? '',
      knownByEmail: userName === undefined,
      sourceId: value('sourceId', cellSourceId),
      displayName: value('displayName', cellText),
      givenName: value('givenName', cellText, null),
      familyName: value('familyName', cellText, null),
      email,
      externalId: value('externalId', cellIdentifier, null),
      active: state.active,
      expires: state.expires,
      posixUsername: value('posixUsername', cellText),
      uid: value('uid', (title, cell) => cellNumber(title, cell, /^[a-z]/i.test(cell) ? this.uidAdvice : '')),
      gid: value('gid', cellNumber),
      shell: value('shell', cellText),
      home: unixPath(value('home', cellText)),
      sshKeys: value('sshKeys', cellKeys, []),
      groups: groups?.map(({ name }) => name),
      groupsWithComma: groups?.filter(({ bareComma }) => bareComma).map(({ name }) => name),
      terms: readMembershipTerms(
        (field, read) => value(field, (title, cell) => read(title, cellText(title, cell))),
        this.choices.timeZone,
        this.membershipDayOrder,
      ),
    };
    if (!isClear) user.skip = UNDECIDED;
    else if (cells[this.windowsName]?.endsWith('$')) user.skip = 'machine account';
    else if (user.uid === undefined && /^true$/i.test(cells[this.builtIn] ?? ''))
      user.skip = 'built-in account';
    else if (user.userName === '' && faults.length === 0)
      faults.push({ line, message: 'The row has no userName or email' });
    if (faults.length > 0) user.faults = faults;
    return user;
  }

  private readonly titleOf = (field: string): string | undefined =>
    this.positions.has(field as Field) ? this.first(field as ValueField).name : undefined;

  private first(field: ValueField): Column {
    return this.columns[this.positions.get(field)![0]!]!;
  }

  /** The field's text. Columns for one list are joined, and other columns for one field must agree. Null after asking a question. */
  private cellOf(field: ValueField, cells: string[], line: number): string | null | undefined {
    const positions = this.positions.get(field);
    if (!positions) return undefined;
    let text: string | undefined;
    for (const at of positions) {
      const [column, cell] = [this.columns[at]!, cells[at]];
      if (cell && TYPE_NAME.test(cell)) {
        const expression = `@{n='${column.name}';e={$_.${column.name} -join "\`n"}}`;
        column.ask(
          'type',
          line,
          `holds the name of a type, which PowerShell writes in place of a list. Export the list with Select-Object ${expression}, or use ${column.flag('ignore')}`,
        );
        return null;
      }
      if (!text || !cell) text = text || (cell ?? text);
      else if (field === 'groups' || field === 'sshKeys') text += `\n${cell}`;
      else if (text !== cell) {
        column.ask(
          'twin',
          line,
          `and "${this.first(field).name}" both mean ${field}, but their values differ. To leave this one out, use ${column.flag('ignore')}`,
        );
        return null;
      }
    }
    return text;
  }
}
