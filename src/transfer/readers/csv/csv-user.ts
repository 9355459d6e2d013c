import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import { type Field, isStateField, type ValueField } from '../../column-fields.js';
import { TYPE_NAME } from '../../spreadsheet-text.js';
import { AccountState } from '../account-state.js';
import type { ColumnChoices } from '../column-choices.js';
import { type Column, UNDECIDED } from '../column.js';
import { cellGroups, cellIdentifier, cellKeys, cellNumber, cellSourceId, cellText } from './csv-cells.js';
import type { Fault, FoundUser } from '../findings.js';
import { GroupDns } from '../ldif/ldif-dn.js';
import { unixPath } from '../unix/unix-names.js';
import { coreTitle } from '../vocabulary.js';

const USER_CLASS = /\b(user|\w*person|\w*account)\b/i;
const OTHER_CLASS = /\b(computer|contact|group|msDS-\w+)\b/i;

/** Makes users of a file's rows. */
export class CsvUsers {
  private readonly positions = new Map<Field, number[]>();
  private readonly groupDns = new GroupDns();
  private readonly windowsName: number;
  private readonly builtIn: number;

  constructor(
    private readonly columns: Column[],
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
  }

  /** Undefined for a row that is about something else, such as a group. */
  read(cells: string[], line: number): FoundUser | undefined {
    const objectClass = cells[this.positions.get('objectClass')?.[0] ?? cells.length];
    if (objectClass && (OTHER_CLASS.test(objectClass) || !USER_CLASS.test(objectClass))) return undefined;

    const state = new AccountState(this.now, this.choices.words);
    let isClear = true;
    for (let at = 0; at < cells.length && at < this.columns.length; at++) {
      if (!this.columns[at]!.see(cells[at]!, line, state)) isClear = false;
    }
    const faults: Fault[] = [];
    /** An empty cell gives `empty`, which says nothing about a value that every user has. */
    const value = <T, Empty = undefined>(
      field: ValueField,
      read: (field: string, cell: string) => T,
      empty?: Empty,
    ): T | Empty | undefined => {
      const cell = this.cellOf(field, cells, line);
      if (cell === null) isClear = false;
      try {
        return cell === '' ? empty : cell ? read(field, cell) : undefined;
      } catch (error) {
        if (!(error instanceof InvalidInput)) throw error;
        faults.push({ line, message: error.message });
        return undefined;
      }
    };

    const userName = value('userName', cellIdentifier);
    const email = value('email', cellText, null);
    const groups = value('groups', (field, cell) => cellGroups(field, cell, this.groupDns), []);
    const user: FoundUser = {
      kind: 'user',
      line,
      userName: userName ?? email ?? '',
      knownByEmail: userName === undefined,
      sourceId: value('sourceId', (_, cell) => cellSourceId(this.first('sourceId').name, cell)),
      displayName: value('displayName', cellText),
      givenName: value('givenName', cellText, null),
      familyName: value('familyName', cellText, null),
      email,
      externalId: value('externalId', cellIdentifier, null),
      active: state.active,
      expires: state.expires,
      posixUsername: value('posixUsername', cellText),
      uid: value('uid', cellNumber),
      gid: value('gid', cellNumber),
      shell: value('shell', cellText),
      home: unixPath(value('home', cellText)),
      sshKeys: value('sshKeys', cellKeys, []),
      groups: groups?.map(({ name }) => name),
      groupsWithComma: groups?.filter(({ bareComma }) => bareComma).map(({ name }) => name),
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

  private first(field: ValueField): Column {
    return this.columns[this.positions.get(field)![0]!]!;
  }

  /** The field's text. Several columns of a list add up, and others must agree. Null if a person must decide. */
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
          `holds the name of a type, which PowerShell writes in place of a list. Export the list with Select-Object ${expression}, or leave it out: ${column.flag('ignore')}`,
        );
        return null;
      }
      if (!text || !cell) text = text || (cell ?? text);
      else if (field === 'groups' || field === 'sshKeys') text += `\n${cell}`;
      else if (text !== cell) {
        column.ask(
          'twin',
          line,
          `and "${this.first(field).name}" both mean ${field}, and differ. Leave one out, as in ${column.flag('ignore')}`,
        );
        return null;
      }
    }
    return text;
  }
}
