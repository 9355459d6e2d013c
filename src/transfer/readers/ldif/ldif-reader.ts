import { LimitCounter, type ImportLimits } from '../../import-limits.js';
import { ExampleList } from '../../example-list.js';
import { isSafeToShow } from '../../report-builder.js';
import { PLACEHOLDER_NOTE } from '../column.js';
import type { ColumnChoices } from '../column-choices.js';
import type { ClearableField, Finding } from '../findings.js';
import { LdifAttributes } from './ldif-attributes.js';
import { canonicalDn, GroupDns, isFreeIpaInternal } from './ldif-dn.js';
import { incompleteSearch, type LdifEntry, readEntries } from './ldif-entries.js';
import { LdifGroups, MEMBER_ATTRIBUTES } from './ldif-groups.js';
import { LdifRoles } from './ldif-roles.js';
import { readDeletedUser, readUser } from './ldif-user.js';
import type { TextFile } from '../text-file.js';

const USER_CLASSES = [
  'posixaccount',
  'inetorgperson',
  'person',
  'organizationalperson',
  'user',
  'nsperson',
  'nsorgperson',
];
/** With a login name, any of these makes an entry of an unknown class a user. */
const PERSONAL_ATTRIBUTES = [
  'cn',
  'displayname',
  'givenname',
  'mail',
  'homedirectory',
  'sshpublickey',
  'nssshpublickey',
];
/** Classes of the accounts that programs bind with. They may have a login and a name, but are not people. */
const SERVICE_CLASS = /^(simplesecurityobject|applicationprocess|netscapeserver|device)$/;
/** The note on entries that were left out lists at most this many classes. */
const CLASSES_LISTED = 30;
const GROUP_CLASSES = [
  'posixgroup',
  'groupofnames',
  'groupofuniquenames',
  'groupofmembers',
  'groupofentries',
  'groupofurls',
  'group',
  'ipausergroup',
];
const CLEARABLE: ClearableField[] = [
  'givenName',
  'familyName',
  'email',
  'externalId',
  'sshKeys',
  'active',
  'expires',
];

/** The copy that lost a conflict between replicas, or its tombstone. It says nothing about the original. */
const CONFLICT_COPY = /^(nsuniqueid=[\da-f-]+,)?(nsuniqueid=[\da-f-]+\+|[^,]+\+nsuniqueid=)/;
const PRESERVED_USER = /,cn=deleted users,cn=accounts,cn=provisioning,dc=/;

/** Reads users and groups from LDIF. The groups come last. */
export async function* readLdif(
  file: TextFile,
  limits: ImportLimits,
  choices: ColumnChoices,
  now = Date.now(),
): AsyncGenerator<Finding> {
  const attributes = new LdifAttributes(choices);
  const reading = {
    attributes,
    choices,
    groupDns: new GroupDns(),
    now,
    placeholderDates: new ExampleList(),
    extraEmails: new ExampleList(),
  };
  const groups = new LdifGroups(attributes, new LimitCounter(limits));
  const readsGroups = attributes.of('groups').length === 0;
  const roles = new LdifRoles();
  const carried = new Set<ClearableField>();
  const deleted = new ExampleList();
  const othersByClass = new Map<string, number>();

  for await (const entry of readEntries(file, attributes.wanted)) {
    const dn = canonicalDn(entry.first('dn') ?? '');
    const classes = entry.all('objectclass').map((name) => name.toLowerCase());
    checkRecordType(entry);
    const kind = entry.has('dn') && !isFreeIpaInternal(dn) ? kindOf(entry, classes, attributes) : undefined;
    if (CONFLICT_COPY.test(dn)) {
      deleted.add(entry.line);
    } else if (isDeleted(entry, dn, classes)) {
      deleted.add(entry.line);
      if (kind === 'user' || PRESERVED_USER.test(dn)) yield readDeletedUser(entry, dn, attributes);
    } else if (kind === 'user') {
      attributes.countUnused(entry);
      const user = readUser(entry, dn, classes, reading);
      for (const field of CLEARABLE) {
        if (user[field] !== undefined && !(field === 'active' && user.isTemporarilyBlocked))
          carried.add(field);
      }
      if (readsGroups) groups.addUser(entry, dn);
      roles.addUser(entry);
      yield user;
    } else if (kind === 'group') {
      attributes.countUnused(entry);
      if (readsGroups) groups.addGroup(entry, dn, classes);
    } else {
      for (const { line, message } of entry.faults) yield { kind: 'problem', place: { line }, message };
      if (entry.has('dn') && entry.faults.length === 0) countByClass(othersByClass, entry, dn);
      roles.addOther(entry, dn);
    }
  }

  yield* groups.findings();
  for (const finding of roles.findings(attributes.isIgnored('nsrolefilter'))) {
    carried.add('active');
    yield finding;
  }
  yield { kind: 'carried', fields: [...carried] };
  const others = [...othersByClass].map(([name, count]) => `${name} (${count})`);
  const { placeholderDates, extraEmails } = reading;
  const notes = [
    others.length > 0 &&
      `Entries that are neither users nor groups were left out. By object class: ${others.join(', ')}.`,
    deleted.count > 0 &&
      `Deleted entries and conflicting copies were not imported (${deleted.count}): line ${deleted.list()}.`,
    extraEmails.count > 0 &&
      `Only the first email address is imported. Users with several (${extraEmails.count}): line ${extraEmails.list()}.`,
    placeholderDates.count > 0 && `${PLACEHOLDER_NOTE}: line ${placeholderDates.list()}.`,
  ];
  for (const message of notes) if (message) yield { kind: 'note', message };
  yield* attributes.findings();
}

function countByClass(counts: Map<string, number>, entry: LdifEntry, dn: string): void {
  const name = entry.all('objectclass').find((each) => !/^(top|extensibleObject)$/i.test(each)) ?? 'no class';
  const isListed = isSafeToShow(name) && (counts.has(name) || counts.size < CLASSES_LISTED);
  const key = isFreeIpaInternal(dn) ? "FreeIPA's internal entries" : isListed ? name : 'other classes';
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

/** A tombstone of 389 DS or Active Directory, or a user whom FreeIPA has deleted and preserved. */
function isDeleted(entry: LdifEntry, dn: string, classes: string[]): boolean {
  return (
    classes.includes('nstombstone') ||
    /^nsuniqueid=[\da-f-]+,|,cn=deleted objects,dc=/.test(dn) ||
    PRESERVED_USER.test(dn) ||
    entry.first('isdeleted')?.toUpperCase() === 'TRUE'
  );
}

/** Adds a fault to a record that is not a plain entry. The summary that ldapsearch appends is allowed. */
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

/** For an entry with a login name and only unknown classes, which many servers and sites define for their people. */
function looksLikePerson(entry: LdifEntry, classes: string[]): boolean {
  if (entry.has('uidnumber') || entry.has('sn') || classes.some((name) => /(person|user)$/.test(name)))
    return true;
  return (
    PERSONAL_ATTRIBUTES.some((name) => entry.has(name)) && !classes.some((name) => SERVICE_CLASS.test(name))
  );
}

function kindOf(
  entry: LdifEntry,
  classes: string[],
  attributes: LdifAttributes,
): 'user' | 'group' | undefined {
  const hasLogin = attributes.holding(entry, 'userName') !== '';
  const hasUid = entry.has('uidnumber');
  // The counter of the next free id is no account, whatever class it borrows.
  const isCounter =
    classes.some((name) => /idpool$|^uidnext$/.test(name)) && !classes.includes('posixaccount');
  if (isCounter) return undefined;
  if (classes.some((name) => USER_CLASSES.includes(name))) return 'user';
  if (classes.some((name) => GROUP_CLASSES.includes(name))) return 'group';
  if (classes.length > 0) return hasLogin && looksLikePerson(entry, classes) ? 'user' : undefined;
  // A search for chosen attributes leaves objectClass out.
  if (entry.has('uid')) return 'user';
  if (hasUid) return hasLogin || !/^(ou|dc|o)=/i.test(entry.first('dn') ?? '') ? 'user' : undefined;
  if (entry.has('gidnumber') || MEMBER_ATTRIBUTES.some((name) => entry.has(name))) return 'group';
  return hasLogin ? 'user' : undefined;
}
