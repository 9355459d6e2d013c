import { InvalidInput } from '../../../platform/errors/domain-errors.js';
import type { ValueField } from '../../column-fields.js';
import type { ExampleList } from '../../example-list.js';
import { findExtra, findExtras } from '../../ldif-extras.js';
import { AccountState, isLockedLdapPassword } from '../account-state.js';
import type { ColumnChoices } from '../column-choices.js';
import { UNDECIDED } from '../column.js';
import type { FoundKey, FoundUser } from '../findings.js';
import { splitKeys } from '../key-lines.js';
import { type FoundTerms, readMembershipTerms } from '../membership-terms.js';
import type { LdifAttributes } from './ldif-attributes.js';
import { type GroupDns, groupNameIn, namingValue } from './ldif-dn.js';
import type { LdifEntry } from './ldif-entries.js';
import { sourceIdOf } from '../source-id.js';
import { idNumber, nameInGecos, unixPath } from '../unix/unix-names.js';

/** What `readUser` needs to know about the whole file. */
export interface LdifReading {
  attributes: LdifAttributes;
  choices: ColumnChoices;
  groupDns: GroupDns;
  /** The lines of users whose end date means "never". */
  placeholderDates: ExampleList;
  /** The lines of users with several email addresses, of which only the first is imported. */
  extraEmails: ExampleList;
  now: number;
}

export function readUser(entry: LdifEntry, dn: string, classes: string[], reading: LdifReading): FoundUser {
  const { attributes, choices, now } = reading;
  const state = new AccountState(now, choices);
  const isClear = attributes.readState(entry, state);
  const from = (field: ValueField): string => attributes.holding(entry, field);
  const extras = entry.all('description');
  state.agePassword(entry.first('shadowlastchange'), entry.first('shadowmax'), entry.first('shadowinactive'));
  if (entry.all('userpassword').some(isLockedLdapPassword)) state.allow(false);
  const exactEnd = findExtra('expires', extras);
  if (exactEnd !== undefined) state.read('expires', exactEnd);
  if (state.hasPlaceholderDate) reading.placeholderDates.add(entry.line);
  if (entry.all(from('email')).length > 1) reading.extraEmails.add(entry.line);

  const logins = entry.all(from('userName'));
  const login = namingAttribute(entry, dn, from('userName'));
  const { userName, knownByLogin, sourceId, posixUsername, uid } = readIdentity(entry, login, attributes);
  const keys = attributes.of('sshKeys');
  const keyed =
    keys.some((name) => entry.has(name)) ||
    (keys.includes('sshpublickey') && classes.includes('ldappublickey'));
  return {
    kind: 'user',
    line: entry.line,
    userName: userName || (entry.first('cn') ?? ''),
    knownByLogin,
    aliases: logins.length > 1 ? logins : undefined,
    sourceId,
    posixUsername,
    displayName: fullName(entry, from('displayName'), login ?? ''),
    givenName: entry.exact(from('givenName')),
    familyName: entry.exact(from('familyName')),
    email: findExtra('email', extras) ?? entry.first(from('email')),
    externalId: entry.first(from('externalId')) ?? findExtra('externalId', extras),
    // An LDAP server admits a user whose end date has not come yet.
    active: state.active ?? (state.expires === undefined ? undefined : true),
    isTemporarilyBlocked: !state.hasExplicitStatus && state.expires === undefined,
    expires: state.expires,
    uid,
    gid: readId(entry, from('gid'), 'gidNumber'),
    shell: findExtra('shell', extras) ?? entry.exact(from('shell')),
    home: findExtra('home', extras) ?? unixPath(entry.exact(from('home'))),
    sshKeys: keyed ? readKeys(entry, keys) : undefined,
    groups: readGroups(entry, reading),
    terms: readTerms(entry, reading),
    skip: skipReason(entry, classes, login, uid) ?? (isClear ? undefined : UNDECIDED),
    faults: entry.faults,
    titleOf: (field) =>
      field === 'uid' || field === 'gid' ? entry.attributes.get(from(field))?.written : undefined,
    lineOf: (field) =>
      entry.attributes.get(from(field === 'posixUsername' ? 'userName' : (field as ValueField)))?.lines[0],
  };
}

export function readDeletedUser(entry: LdifEntry, dn: string, attributes: LdifAttributes): FoundUser {
  const login = namingAttribute(entry, dn, attributes.holding(entry, 'userName'));
  return { kind: 'user', isDeleted: true, line: entry.line, ...readIdentity(entry, login, attributes) };
}

function readIdentity(
  entry: LdifEntry,
  login: string | undefined,
  attributes: LdifAttributes,
): Pick<FoundUser, 'userName' | 'knownByLogin' | 'sourceId' | 'posixUsername' | 'uid'> {
  const uid = readId(entry, attributes.holding(entry, 'uid'), 'uidNumber');
  const userName = findExtra('userName', entry.all('description'));
  const sourceId = attributes.holding(entry, 'sourceId');
  return {
    userName: userName ?? login ?? '',
    knownByLogin: userName === undefined,
    sourceId: sourceId ? sourceIdOf(sourceId, entry.first(sourceId)!) : undefined,
    // Without a UID the entry is no Unix account yet, so its POSIX name is derived from the login.
    posixUsername:
      entry.first(attributes.holding(entry, 'posixUsername')) ?? (uid === undefined ? undefined : login),
    uid,
  };
}

export function isBuiltIn(entry: LdifEntry): boolean {
  return entry.first('iscriticalsystemobject')?.toUpperCase() === 'TRUE';
}

/** Of an attribute's several values, the one in the entry's own name is the real one; the rest are aliases. */
export function namingAttribute(entry: LdifEntry, dn: string, name: string): string | undefined {
  const values = entry.all(name);
  const named =
    values.length > 1 ? values.find((value) => value.toLowerCase() === namingValue(dn, name)) : undefined;
  return named ?? entry.first(name);
}

export function readId(entry: LdifEntry, name: string, label: string): number | undefined {
  const [value, ...others] = entry.all(name);
  if (others.some((other) => other !== value)) {
    const line = entry.attributes.get(name)?.lines[1] ?? entry.line;
    entry.faults.push({ line, message: `The entry has more than one ${label}` });
  }
  return value === undefined ? undefined : idNumber(value);
}

/** passwd shows gecos, but LDAP allows only ASCII there, so a cn that needs more is the true spelling. */
function fullName(entry: LdifEntry, attribute: string, login: string): string | undefined {
  if (attribute !== 'gecos') return attribute === 'cn' ? entry.first('cn') : entry.exact(attribute);
  const cn = entry.first('cn');
  const gecos = entry.first('gecos')!;
  if (cn !== undefined && (/[^ -~]/.test(cn) || (cn === gecos && /^[^,]+, [^,\d]+$/.test(cn)))) return cn;
  return nameInGecos(gecos, login, entry.first('sn')) ?? cn;
}

/** Undefined unless the admin has chosen an attribute of the user, such as memberOf, as their groups. */
function readGroups(entry: LdifEntry, { attributes, groupDns }: LdifReading): string[] | undefined {
  if (attributes.of('groups').length === 0) return undefined;
  const values = attributes.of('groups').flatMap((name) => entry.all(name));
  try {
    const names = groupDns.names(values).map(({ name }) => name);
    return names.concat(
      values.filter((value) => groupNameIn(value) === undefined && !/,\s*dc=/i.test(value)),
    );
  } catch (error) {
    if (!(error instanceof InvalidInput)) throw error;
    entry.faults.push({ line: entry.line, message: error.message });
    return undefined;
  }
}

/** The export's details, and the attributes that the admin has chosen as a membership's end or reason. */
function readTerms(entry: LdifEntry, { attributes, choices }: LdifReading): FoundTerms | undefined {
  return readMembershipTerms((field, read) => {
    const attribute = attributes.holding(entry, field);
    const exported = field === 'membershipDetails' ? findExtras(field, entry.all('description')) : [];
    const text = attribute ? entry.first(attribute) : exported.join('\n');
    try {
      return text ? read(attribute || field, text) : undefined;
    } catch (error) {
      if (!(error instanceof InvalidInput)) throw error;
      entry.faults.push({ line: entry.line, message: error.message });
      return undefined;
    }
  }, choices.timeZone);
}

function readKeys(entry: LdifEntry, names: string[]): FoundKey[] {
  const keys: FoundKey[] = [];
  for (const name of names) {
    entry.all(name).forEach((value, at) => {
      const place = { line: entry.attributes.get(name)?.lines[at] ?? entry.line };
      for (const { text } of splitKeys(withKeyType(value).split('\n'))) keys.push({ text, place });
    });
  }
  return keys;
}

/** Older FreeIPA keeps a key's blob alone. The blob starts with its type. */
function withKeyType(value: string): string {
  if (!/^AAAA[A-Za-z0-9+/]{8,}=*$/.test(value)) return value;
  const blob = Buffer.from(value, 'base64');
  return `${blob.toString('latin1', 4, 4 + blob.readUInt32BE())} ${value}`;
}

function skipReason(
  entry: LdifEntry,
  classes: string[],
  login: string | undefined,
  uid: number | undefined,
): string | undefined {
  if (classes.includes('computer') || login?.endsWith('$')) return 'machine account';
  if (uid !== undefined) {
    if (login === undefined) entry.faults.push({ line: entry.line, message: 'The account has no uid' });
    return undefined;
  }
  if (isBuiltIn(entry)) return 'built-in account';
  return login === undefined ? 'no login name (uid or sAMAccountName)' : undefined;
}
