import { domainToASCII } from 'node:url';
import anyAscii from 'any-ascii';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { describeExtra } from '../ldif-extras.js';
import { DAY } from '../readers/dates.js';
import type { ExportedDirectory, ExportedGroup, ExportedUser } from './exported-directory.js';

type Attribute = [name: string, values: string | number | null | false | string[]];

const BASE_CLASSES: Record<string, string> = { dc: 'domain', o: 'organization', ou: 'organizationalUnit' };
const BASE_DN = /^(dc|o|ou)=([\w .-]+)(?:,[a-z]+=[\w .-]+)*$/;

/** The schemas refuse anything else in these. */
const ASCII_ONLY = ['email', 'home', 'shell'] as const;
const isAscii = (text: string): boolean => !/[^ -~]/.test(text);

export function checkBaseDn(baseDn: string): string {
  if (!BASE_DN.test(baseDn))
    throw new InvalidInput('The base DN', 'must look like dc=example,dc=org or o=Example');
  return baseDn;
}

/** A whole tree in the schemas that OpenLDAP ships (RFC 2307), plus OpenSSH's for keys. */
export async function* exportLdif(directory: ExportedDirectory, baseDn: string): AsyncGenerator<string> {
  const [, naming = '', name = ''] = BASE_DN.exec(baseDn) ?? [];
  yield entry(baseDn, [BASE_CLASSES[naming]!], [[naming, name]]);
  for (const unit of ['people', 'groups'])
    yield entry(`ou=${unit},${baseDn}`, ['organizationalUnit'], [['ou', unit]]);
  for await (const users of directory.users()) yield users.map((user) => userEntry(user, baseDn)).join('');
  for await (const groups of directory.groups()) for (const group of groups) yield groupEntry(group, baseDn);
}

function userEntry(user: ExportedUser, baseDn: string): string {
  const classes = [
    // inetOrgPerson demands a surname, and a made-up one would come back on import.
    ...(user.familyName === null ? ['account', 'extensibleObject'] : ['inetOrgPerson']),
    'posixAccount',
    'shadowAccount',
    ...(user.keys.length > 0 ? ['ldapPublicKey'] : []),
  ];
  return entry(`uid=${user.posixName},ou=people,${baseDn}`, classes, [
    ['uid', user.posixName],
    ['cn', user.displayName],
    ['displayName', user.displayName],
    ['givenName', user.givenName],
    ['sn', user.familyName],
    // Without gecos, machines take cn for it, and end the name at its comma.
    [
      'gecos',
      (user.displayName.includes(',') &&
        anyAscii(user.displayName)
          .replace(/\s*[,:]\s*/g, ' ')
          .trim()) ||
        null,
    ],
    ['mail', user.email && asciiAddress(user.email)],
    ['uidNumber', user.uid],
    ['gidNumber', user.gid],
    ['homeDirectory', anyAscii(user.home)],
    ['loginShell', anyAscii(user.shell)],
    // As `usermod --expiredate 1` disables an account.
    ['shadowExpire', user.active ? Math.ceil((user.expires?.getTime() ?? -DAY) / DAY) : 1],
    ['description', user.expires !== null && describeExtra('expires', user.expires.toISOString())],
    [
      'description',
      ASCII_ONLY.flatMap((name) => (isAscii(user[name] ?? '') ? [] : describeExtra(name, user[name]!))),
    ],
    ['description', user.userName !== user.posixName && describeExtra('userName', user.userName)],
    ['description', user.externalId !== null && describeExtra('externalId', user.externalId)],
    ['description', user.membershipDetails.map((details) => describeExtra('membershipDetails', details))],
    ['sshPublicKey', user.keys],
  ]);
}

/** A domain has an official ASCII form. The part before the @ has none, so such an address is left out. */
function asciiAddress(email: string): string | null {
  if (isAscii(email)) return email;
  const [mailbox = '', domain = ''] = email.split('@');
  return isAscii(mailbox) && domainToASCII(domain) ? `${mailbox}@${domainToASCII(domain)}` : null;
}

function groupEntry(group: ExportedGroup, baseDn: string): string {
  return entry(
    `cn=${group.posixName},ou=groups,${baseDn}`,
    ['posixGroup'],
    [
      ['cn', group.posixName],
      ['gidNumber', group.gid],
      ['description', describeExtra('displayName', group.displayName)],
      ['description', group.formerNames.map((name) => describeExtra('formerName', name))],
      ['memberUid', group.members],
    ],
  );
}

function entry(dn: string, classes: string[], attributes: Attribute[]): string {
  const all: Attribute[] = [['dn', dn], ['objectClass', classes], ...attributes];
  const lines = all.flatMap(([name, values]) =>
    values === null || values === false ? [] : [values].flat().map((value) => line(name, String(value))),
  );
  return `${lines.join('')}\n`;
}

/** RFC 2849 wants base64 for all but printable ASCII, and for a value that starts or ends awkwardly. */
function line(name: string, value: string): string {
  const isPlain = !/^[ :<]|[^ -~]| $/.test(value);
  return isPlain ? `${name}: ${value}\n` : `${name}:: ${Buffer.from(value).toString('base64')}\n`;
}
