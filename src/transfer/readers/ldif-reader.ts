import { setImmediate } from 'node:timers/promises';
import { Allowance, type ImportLimits } from '../import-limits.js';
import { findExtra } from '../ldif-extras.js';
import { Tally } from '../tally.js';
import { type ClearableField, type Finding, type FoundGroup, type MemberReference } from './findings.js';
import { canonicalDn, namingValue } from './ldif-dn.js';
import { incompleteSearch, type LdifEntry, MAX_ATTRIBUTES, readEntries } from './ldif-entries.js';
import { namingAttribute, readId, readUser, USER_ATTRIBUTES } from './ldif-user.js';
import type { TextFile } from './text-file.js';

const USER_CLASSES = ['posixaccount', 'inetorgperson', 'person', 'organizationalperson', 'user'];
const GROUP_CLASSES = [
  'posixgroup',
  'groupofnames',
  'groupofuniquenames',
  'groupofmembers',
  'group',
  'ipausergroup',
];
const MEMBER_ATTRIBUTES = ['memberuid', 'member', 'uniquemember'];
const WANTED = new Set([
  ...USER_ATTRIBUTES,
  ...MEMBER_ATTRIBUTES,
  ...['dn', 'objectclass', 'changetype', 'result', 'iscriticalsystemobject'],
]);
const CLEARABLE: ClearableField[] = ['givenName', 'familyName', 'email', 'externalId', 'sshKeys', 'active'];

/** What a server keeps for itself, which nobody expects to be imported. */
const BOOKKEEPING = /^(entry|creat|modif|structural|subschema|hassub|contextcsn|usn|when|memberof$)/;

/** FreeIPA's copies for old clients, its staged and deleted users, and its own roles and permissions. */
const FREEIPA_INTERNAL = /,cn=(compat|provisioning|pbac|etc|(roles|hostgroups),cn=accounts),dc=/;

interface ListedGroup {
  found: FoundGroup;
  memberNames: string[];
  memberDns: string[];
}

/** Reads users and groups from LDIF. Groups come last, since a member may follow the group that names it. */
export async function* readLdif(
  file: TextFile,
  limits: ImportLimits,
  now = Date.now(),
): AsyncGenerator<Finding> {
  // For what is held back or walked here, and so is not yet counted by whoever takes the findings.
  const allowance = new Allowance(limits);
  const userLines = new Map<string, number>();
  const groups: ListedGroup[] = [];
  const groupsByDn = new Map<string, ListedGroup>();
  const carried = new Set<ClearableField>();
  const unused = new Set<string>();
  const others = new Tally();

  for await (const entry of readEntries(file, WANTED)) {
    const dn = canonicalDn(entry.first('dn') ?? '');
    const classes = entry.all('objectclass').map((name) => name.toLowerCase());
    checkRecordType(entry);
    const kind = entry.has('dn') && !FREEIPA_INTERNAL.test(dn) ? kindOf(entry, classes) : undefined;
    if (kind === undefined) {
      for (const { line, message } of entry.faults) yield { kind: 'problem', place: { line }, message };
      if (entry.has('dn') && entry.faults.length === 0) others.add(entry.line);
      continue;
    }
    for (const name of entry.attributes.keys())
      if (!WANTED.has(name) && unused.size < MAX_ATTRIBUTES) unused.add(name);
    if (kind === 'user') {
      const user = readUser(entry, dn, classes, now);
      for (const field of CLEARABLE) if (user[field] !== undefined) carried.add(field);
      userLines.set(dn, entry.line);
      yield user;
    } else {
      allowance.use('records', 1);
      const group = readGroup(entry, dn);
      groups.push(group);
      groupsByDn.set(dn, group);
    }
  }

  for (const group of groups) {
    yield {
      ...group.found,
      members: group.found.members && flatten(group, groupsByDn, userLines, allowance),
    };
    await setImmediate();
  }
  yield { kind: 'carried', fields: [...carried] };
  if (others.count > 0) {
    yield {
      kind: 'note',
      message: `Entries that are neither users nor groups were passed over: line ${others.list()}.`,
    };
  }
  const unusedNames = [...unused].filter((name) => !BOOKKEEPING.test(name)).sort();
  if (unusedNames.length > 0)
    yield { kind: 'note', message: `Attributes not used: ${unusedNames.join(', ')}.` };
}

/** Faults the records that are not plain entries, except the ones that ldapsearch adds to a whole result. */
function checkRecordType(entry: LdifEntry): void {
  const { line } = entry;
  const result = entry.has('search') ? entry.first('result') : undefined;
  if (result !== undefined && !/^0\b/.test(result))
    throw incompleteSearch(line, `result ${result.slice(0, 60)}`);
  if (entry.has('dn')) {
    if ((entry.first('changetype') ?? 'add').toLowerCase() === 'add') return;
    entry.faults.push({
      line,
      message: 'The record describes a change (changetype). Only whole entries are read',
    });
  } else if (result === undefined && !entry.has('ref') && entry.faults.length === 0) {
    entry.faults.push({
      line,
      message: 'The record has no "dn:" line. Is there an empty line inside an entry?',
    });
  }
}

function kindOf(entry: LdifEntry, classes: string[]): 'user' | 'group' | undefined {
  if (classes.some((name) => USER_CLASSES.includes(name))) return 'user';
  if (classes.some((name) => GROUP_CLASSES.includes(name))) return 'group';
  if (entry.has('uidnumber')) return 'user';
  if (classes.length > 0) return undefined;
  // A search for chosen attributes leaves objectClass out.
  if (entry.has('uid')) return 'user';
  if (entry.has('gidnumber') || MEMBER_ATTRIBUTES.some((name) => entry.has(name))) return 'group';
  return entry.has('samaccountname') ? 'user' : undefined;
}

function readGroup(entry: LdifEntry, dn: string): ListedGroup {
  const name = namingAttribute(entry, dn, 'cn') ?? namingValue(dn, 'cn') ?? '';
  const displayName = findExtra('displayName', entry.all('description'));
  const gid = readId(entry, 'gidnumber');
  const builtIn = gid === undefined && entry.first('iscriticalsystemobject')?.toUpperCase() === 'TRUE';
  const listsMembers =
    entry.has('objectclass') || MEMBER_ATTRIBUTES.some((attribute) => entry.has(attribute));
  return {
    found: {
      kind: 'group',
      line: entry.line,
      displayName: displayName ?? name,
      knownByName: displayName === undefined,
      posixName: displayName === undefined ? undefined : name,
      gid,
      members: listsMembers ? [] : undefined,
      skip: builtIn ? 'built-in group' : undefined,
      faults: entry.faults,
    },
    memberNames: entry.all('memberuid'),
    memberDns: entry.all('member').concat(entry.all('uniquemember')),
  };
}

/** The members of a group and of every group inside it. */
function flatten(
  group: ListedGroup,
  groups: Map<string, ListedGroup>,
  userLines: Map<string, number>,
  allowance: Allowance,
): MemberReference[] {
  const members = new Set<MemberReference>();
  // A set that grows while it is walked visits each group once, so a cycle ends by itself.
  const reached = new Set([group]);
  for (const { memberNames, memberDns } of reached) {
    allowance.use('memberships', memberNames.length + memberDns.length);
    for (const name of memberNames) members.add(name);
    for (const written of memberDns) {
      const dn = canonicalDn(written);
      const inner = groups.get(dn);
      if (inner) reached.add(inner);
      // In a file of groups alone, a member's name can only mean a user who is already stored.
      else if (userLines.size === 0) members.add(namingValue(dn, 'uid') ?? written);
      else members.add(userLines.get(dn) ?? written);
    }
  }
  // groupOfNames must have a member, so an empty one holds an empty name.
  members.delete('');
  return [...members];
}
