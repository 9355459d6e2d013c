import { type Field, isStateField, type ValueField } from '../../column-fields.js';
import { isExtra } from '../../ldif-extras.js';
import type { AccountState } from '../account-state.js';
import type { ColumnChoices } from '../column-choices.js';
import { Column, columnFindings } from '../column.js';
import { type Finding, UnreadableFile } from '../findings.js';
import { attributeName, type LdifEntry, MAX_ATTRIBUTES } from './ldif-entries.js';
import { DETAIL_OF, MEANINGS, SUGGESTS_ACCOUNT_STATE, normalizeTitle } from '../vocabulary.js';

/** The attributes that each of a user's values is taken from, the better one first. */
const SOURCES: Partial<Record<ValueField, string[]>> = {
  userName: ['uid', 'samaccountname'],
  displayName: ['displayname', 'gecos', 'cn'],
  givenName: ['givenname'],
  familyName: ['sn'],
  email: ['mail'],
  sourceId: ['ipauniqueid', 'objectguid', 'entryuuid', 'nsuniqueid'],
  uid: ['uidnumber'],
  gid: ['gidnumber'],
  shell: ['loginshell'],
  home: ['unixhomedirectory', 'homedirectory'],
  sshKeys: ['sshpublickey', 'ipasshpubkey', 'nssshpublickey'],
};

/** Attributes that the reader uses for something other than a user's values. */
const STRUCTURE = `dn objectclass changetype result iscriticalsystemobject isdeleted description userpassword
  shadowlastchange shadowmax shadowinactive nsroledn nsrole objectsid primarygroupid memberuid member
  uniquemember memberof`.split(/\s+/);

/** An operational attribute is one that the server keeps for itself. Nobody expects it to be imported. */
function isOperational(name: string): boolean {
  const isServerAttribute =
    /^(entry|creat|modif|structural|subschema|hassub|contextcsn|usn|when|memberof$)/.test(name);
  return isServerAttribute && !SUGGESTS_ACCOUNT_STATE.test(name);
}

/** What the attributes of one file mean. */
export class LdifAttributes {
  /** Those whose values are read whole. */
  readonly wanted: Set<string>;
  private readonly ignored = new Set<string>();
  private readonly sources = structuredClone(SOURCES);
  /** Null for one that is not worth showing. */
  private readonly columns = new Map<string, Column | null>();
  /** How many entries have each attribute that is not imported. */
  private readonly unused = new Map<string, number>();

  constructor(private readonly choices: ColumnChoices) {
    const chosen = choices.columns.map(({ title, field }) => [attributeName(title), field] as const);
    for (const [field, names] of Object.entries(this.sources)) {
      const isReplaced = chosen.some(([, other]) => other === field);
      this.sources[field as ValueField] = names.filter(
        (name) => !isReplaced && !chosen.some(([other]) => other === name),
      );
    }
    for (const [name, field] of chosen) {
      if (field === 'ignore') this.ignored.add(name);
      else if (!isStateField(field)) (this.sources[field] ??= []).push(name);
    }
    this.wanted = new Set([...STRUCTURE, 'cn', 'samaccountname', ...Object.values(this.sources).flat()]);
  }

  of(field: ValueField): string[] {
    return this.sources[field] ?? [];
  }

  /** The first of a field's attributes that the entry has a value for. */
  holding(entry: LdifEntry, field: ValueField): string {
    return this.of(field).find((name) => entry.first(name) !== undefined) ?? '';
  }

  /** Counts the attributes of an entry that are not imported. */
  countUnused(entry: LdifEntry): void {
    for (const [name, { values }] of entry.attributes) {
      // These two are read, but only for Rollcall's own values and for a lock.
      const isUnused =
        !this.wanted.has(name) ||
        name === 'userpassword' ||
        (name === 'description' && !values.every(isExtra));
      if (isUnused && this.unused.size < MAX_ATTRIBUTES)
        this.unused.set(name, (this.unused.get(name) ?? 0) + 1);
    }
  }

  /** Reads a user's state and drops their ignored attributes. Returns false if it is unclear whether they may log in. */
  readState(entry: LdifEntry, state: AccountState): boolean {
    let isClear = true;
    for (const [name, { written, values, lines }] of entry.attributes) {
      const column = this.columnFor(name, written, entry);
      if (column) values.forEach((value, at) => (isClear = column.read(value, lines[at]!, state) && isClear));
      if (this.ignored.has(name)) entry.attributes.delete(name);
    }
    return isClear;
  }

  isIgnored(name: string): boolean {
    return this.ignored.has(name);
  }

  *findings(): Generator<Finding> {
    const unused = [...this.unused]
      .filter(([name]) => !isOperational(name) && this.columns.get(name)?.field === undefined)
      .map(([name, count]) => `${name} (${count})`);
    if (unused.length > 0) {
      yield {
        kind: 'note',
        message: `Attributes not used, with the number of entries that have each: ${unused.sort().join(', ')}.`,
      };
    }
    const absent = this.choices.columns.filter(({ title }) => !this.columns.has(attributeName(title)));
    if (absent.length > 0) {
      yield {
        kind: 'note',
        message: `No user has the attribute: ${absent.map(({ title }) => title).join(', ')}.`,
      };
    }
    yield* columnFindings([...this.columns.values()].filter((column) => column !== null));
  }

  private columnFor(name: string, written: string, entry: LdifEntry): Column | null {
    let column = this.columns.get(name);
    if (column !== undefined) return column;
    const field = this.fieldOf(name, written);
    const isHidden =
      field === undefined && name !== 'memberof' && (this.wanted.has(name) || isOperational(name));
    const isHarmless =
      name === 'memberof' ||
      DETAIL_OF.get(normalizeTitle(name))?.some(
        (other) => entry.has(other) && isStateField(this.fieldOf(other, other)),
      );
    column = isHidden
      ? null
      : new Column('attribute', name.includes(';') ? name : written, field, { isHarmless });
    if (this.columns.size >= 10 * MAX_ATTRIBUTES)
      throw new UnreadableFile('The file has too many kinds of attribute.');
    this.columns.set(name, column);
    return column;
  }

  private fieldOf(name: string, written: string): Field | undefined {
    const chosen = name.includes(';')
      ? undefined
      : this.choices.forTitles([written], { byPosition: false })[0]?.field;
    const source = Object.entries(this.sources).find(([, names]) => names.includes(name))?.[0];
    const known = MEANINGS.get(normalizeTitle(name))?.field;
    return chosen ?? (source as Field | undefined) ?? (isStateField(known) ? known : undefined);
  }
}
