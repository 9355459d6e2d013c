import { findExtra } from '../ldif-extras.js';
import type { FoundKey, FoundUser } from './findings.js';
import { splitKeys } from './key-lines.js';
import { namingValue } from './ldif-dn.js';
import type { LdifEntry } from './ldif-entries.js';
import { isLocked, LOCK_ATTRIBUTES } from './ldif-locks.js';
import { idNumber, nameInGecos } from './passwd-reader.js';

/** The attributes that each field is taken from. */
const SOURCES: Record<string, string[]> = {
  userName: ['uid', 'samaccountname'],
  posixUsername: ['uid', 'samaccountname'],
  displayName: ['displayname', 'gecos', 'cn'],
  givenName: ['givenname'],
  familyName: ['sn'],
  email: ['mail'],
  uid: ['uidnumber'],
  gid: ['gidnumber'],
  shell: ['loginshell'],
  home: ['unixhomedirectory', 'homedirectory'],
};
const KEY_ATTRIBUTES = ['sshpublickey', 'ipasshpubkey'];

export const USER_ATTRIBUTES = [
  ...Object.values(SOURCES).flat(),
  ...KEY_ATTRIBUTES,
  ...LOCK_ATTRIBUTES,
  'description',
];

export function readUser(entry: LdifEntry, dn: string, classes: string[], now: number): FoundUser {
  const login = namingAttribute(entry, dn, 'uid') ?? entry.first('samaccountname');
  const uid = readId(entry, 'uidnumber');
  const userName = findExtra('userName', entry.all('description'));
  const locked = isLocked(entry, now);
  const home = entry.first('unixhomedirectory') ?? entry.exact('homedirectory');
  const keyed = KEY_ATTRIBUTES.some((name) => entry.has(name)) || classes.includes('ldappublickey');
  return {
    kind: 'user',
    line: entry.line,
    userName: userName ?? login ?? entry.first('cn') ?? '',
    knownByLogin: userName === undefined,
    // Without a UID the entry is no Unix account yet, and a name that would not do as one gets derived.
    posixUsername: uid === undefined ? undefined : login,
    displayName: entry.exact('displayname') ?? fullName(entry, login ?? ''),
    givenName: entry.exact('givenname'),
    familyName: entry.exact('sn'),
    email: entry.first('mail'),
    externalId: findExtra('externalId', entry.all('description')),
    active: locked === undefined ? undefined : !locked,
    uid,
    gid: readId(entry, 'gidnumber'),
    shell: entry.exact('loginshell'),
    // In Active Directory, homeDirectory is the Windows share.
    home: home !== undefined && /^(\\\\|[A-Za-z]:)/.test(home) ? undefined : home,
    sshKeys: keyed ? readKeys(entry) : undefined,
    skip: skipReason(entry, classes, login),
    faults: entry.faults,
    lineOf: (field) => SOURCES[field]?.map((name) => entry.attributes.get(name)?.lines[0]).find(Boolean),
  };
}

/** Of an attribute's several values, the one in the entry's own name is the real one; the rest are aliases. */
export function namingAttribute(entry: LdifEntry, dn: string, name: string): string | undefined {
  const values = entry.all(name);
  const named =
    values.length > 1 ? values.find((value) => value.toLowerCase() === namingValue(dn, name)) : undefined;
  return named ?? entry.first(name);
}

export function readId(entry: LdifEntry, name: 'uidnumber' | 'gidnumber'): number | undefined {
  const [value, ...others] = entry.all(name);
  if (others.some((other) => other !== value)) {
    const line = entry.attributes.get(name)?.lines[1] ?? entry.line;
    entry.faults.push({ line, message: `The entry has more than one ${name.replace('n', 'N')}` });
  }
  return value === undefined ? undefined : idNumber(value);
}

/** passwd shows gecos, but LDAP allows only ASCII there, so a cn that needs more is the true spelling. */
function fullName(entry: LdifEntry, login: string): string | undefined {
  const cn = entry.first('cn');
  if (cn !== undefined && /[^ -~]/.test(cn)) return cn;
  return nameInGecos(entry.first('gecos') ?? '', login) ?? cn;
}

function readKeys(entry: LdifEntry): FoundKey[] {
  return KEY_ATTRIBUTES.flatMap((name) =>
    entry.all(name).flatMap((value, at) => {
      const place = { line: entry.attributes.get(name)?.lines[at] ?? entry.line };
      return splitKeys(withKeyType(value).split('\n')).map(({ text }) => ({ text, place }));
    }),
  );
}

/** Older FreeIPA keeps a key's blob alone. The blob starts with its type. */
function withKeyType(value: string): string {
  if (!/^AAAA[A-Za-z0-9+/]{8,}=*$/.test(value)) return value;
  const blob = Buffer.from(value, 'base64');
  return `${blob.toString('latin1', 4, 4 + blob.readUInt32BE())} ${value}`;
}

function skipReason(entry: LdifEntry, classes: string[], login: string | undefined): string | undefined {
  if (classes.includes('computer') || login?.endsWith('$')) return 'machine account';
  if (entry.has('uidnumber')) {
    if (login === undefined) entry.faults.push({ line: entry.line, message: 'The account has no uid' });
    return undefined;
  }
  if (entry.first('iscriticalsystemobject')?.toUpperCase() === 'TRUE') return 'built-in account';
  return login === undefined ? 'no login name (uid or sAMAccountName)' : undefined;
}
