import { createCipheriv } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';

export const SUFFIX = 'dc=example,dc=org';
/** Holds every second user. */
export const LARGE_GROUP = 'slurm-users';

export const FIRST_UID = 1_000_000;
export const FIRST_GID = 100_000;

const USERS_PER_GROUP = 50;
const GROUPS_PER_USER = 5;
const GIVEN = 'Ada Bao Carlos Dara Elif Femi Greta Hiro Ines Jonas Kavya Liam Mina Noor Omar Priya'.split(
  ' ',
);
const FAMILY = 'Adeyemi Berg Chen Diaz Evans Fischer Garcia Haddad Ito Jensen Kumar Lopez Novak Okafor'.split(
  ' ',
);

export const userName = (n) => `user${n}`;
export const groupName = (n) => (n === 0 ? LARGE_GROUP : `team${n}`);
export const externalId = (n) => `emp-${n}`;
export const displayName = (n) => `${GIVEN[n % GIVEN.length]} ${FAMILY[n % FAMILY.length]} ${n}`;
export const groupCount = (users) => Math.max(GROUPS_PER_USER + 1, Math.round(users / USERS_PER_GROUP));
export const membershipCount = (users) => users * GROUPS_PER_USER;

/** The same bytes for the same seed: a stream cipher's output. */
export function seededRandom(seed) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  const bytes = (length) => cipher.update(Buffer.alloc(length));
  const below = (limit) => bytes(4).readUInt32BE() % limit;
  const key = (comment) =>
    `ssh-ed25519 ${Buffer.concat([Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'), bytes(32)]).toString('base64')} ${comment}`;
  return { below, key };
}

/** What is random about each user: the numbers of their groups, and their keys. */
export function* generatedUsers(users) {
  const random = seededRandom(1);
  for (let n = 0; n < users; n++) {
    const groups = new Set(n % 2 === 0 ? [0] : []);
    while (groups.size < GROUPS_PER_USER) groups.add(1 + random.below(groupCount(users) - 1));
    const keys = ['laptop', 'desktop'].map((computer) => random.key(`${userName(n)}@${computer}`));
    yield { n, groups: [...groups], keys };
  }
}

function* entries(users) {
  const groups = Array.from({ length: groupCount(users) }, () => []);
  yield `dn: ${SUFFIX}\nobjectClass: domain\ndc: example\n\n`;
  for (const ou of ['people', 'groups'])
    yield `dn: ou=${ou},${SUFFIX}\nobjectClass: organizationalUnit\nou: ${ou}\n\n`;
  for (const { n, groups: chosen, keys } of generatedUsers(users)) {
    for (const group of chosen) groups[group].push(n);
    const name = userName(n);
    const [given, family] = displayName(n).split(' ');
    yield `dn: uid=${name},ou=people,${SUFFIX}
objectClass: inetOrgPerson
objectClass: posixAccount
objectClass: ldapPublicKey
uid: ${name}
cn: ${displayName(n)}
givenName: ${given}
sn: ${family}
mail: ${name}@example.org
description: scim.externalId=${externalId(n)}
uidNumber: ${FIRST_UID + n}
gidNumber: ${FIRST_UID + n}
homeDirectory: /home/${name}
loginShell: /bin/bash
sshPublicKey: ${keys[0]}
sshPublicKey: ${keys[1]}

`;
  }
  for (const [n, members] of groups.entries()) {
    const name = groupName(n);
    const memberLines = members.map((member) => `memberUid: ${userName(member)}\n`).join('');
    yield `dn: cn=${name},ou=groups,${SUFFIX}\nobjectClass: posixGroup\ncn: ${name}\ngidNumber: ${FIRST_GID + n}\n${memberLines}\n`;
  }
}

/** The one file that both servers load. */
export function writeDirectory(file, users) {
  return pipeline(entries(users), createWriteStream(file));
}
