import { LimitCounter, type ImportLimits } from '../../import-limits.js';
import { ExampleList } from '../../example-list.js';
import type { ColumnChoices } from '../column-choices.js';
import type { ClearableField, Finding } from '../findings.js';
import { LdifAttributes } from './ldif-attributes.js';
import { canonicalDn, GroupDns, isFreeIpaInternal } from './ldif-dn.js';
import { incompleteSearch, type LdifEntry, readEntries } from './ldif-entries.js';
import { LdifGroups, MEMBER_ATTRIBUTES } from './ldif-groups.js';
import { LdifRoles } from './ldif-roles.js';
import { readDeletedUser, readUser } from './ldif-user.js';
import type { TextFile } from '../text-file.js';

const USER_CLASSES = ['posixaccount', 'inetorgperson', 'person', 'organizationalperson', 'user'];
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
  const reading = { attributes, choices, groupDns: new GroupDns(), now };
  const groups = new LdifGroups(attributes, new LimitCounter(limits));
  const readsGroups = attributes.of('groups').length === 0;
  const roles = new LdifRoles();
  const carried = new Set<ClearableField>();
  const [others, deleted] = [new ExampleList(), new ExampleList()];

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
      attributes.count(entry);
      const user = readUser(entry, dn, classes, reading);
      for (const field of CLEARABLE) {
        if (user[field] !== undefined && !(field === 'active' && user.isTemporarilyBlocked))
          carried.add(field);
      }
      if (readsGroups) groups.addUser(entry, dn);
      roles.addUser(entry);
      yield user;
    } else if (kind === 'group') {
      attributes.count(entry);
      if (readsGroups) groups.addGroup(entry, dn, classes);
    } else {
      for (const { line, message } of entry.faults) yield { kind: 'problem', place: { line }, message };
      if (entry.has('dn') && entry.faults.length === 0) others.add(entry.line);
      roles.addOther(entry, dn);
    }
  }

  yield* groups.findings();
  for (const finding of roles.findings(attributes.isIgnored('nsrolefilter'))) {
    carried.add('active');
    yield finding;
  }
  yield { kind: 'carried', fields: [...carried] };
  const notes = [
    others.count > 0 && `Entries that are neither users nor groups were passed over: line ${others.list()}.`,
    deleted.count > 0 && `Deleted entries and conflicting copies were not imported: line ${deleted.list()}.`,
  ];
  for (const message of notes) if (message) yield { kind: 'note', message };
  yield* attributes.findings();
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
  // Every subclass of person, whatever its name, has a surname.
  if (classes.length > 0) return hasLogin && (hasUid || entry.has('sn')) ? 'user' : undefined;
  // A search for chosen attributes leaves objectClass out.
  if (entry.has('uid')) return 'user';
  if (hasUid) return hasLogin || !/^(ou|dc|o)=/i.test(entry.first('dn') ?? '') ? 'user' : undefined;
  if (entry.has('gidnumber') || MEMBER_ATTRIBUTES.some((name) => entry.has(name))) return 'group';
  return hasLogin ? 'user' : undefined;
}
