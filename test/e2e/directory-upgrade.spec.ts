import { namesOf } from '../support/directory.js';
import { useDisposables } from '../support/disposables.js';
import { asFirstRelease } from '../support/first-release.js';
import { openOrganization, signIn, type TestOrganization, USER_URN } from '../support/organization.js';
import { startInstance } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const KEY = `no-pty ${ed25519Key()}`;

// As release 0.1.0 leaves it after allocating three ids, and after the changes in its audit log.
const STORED = `
INSERT INTO organizations (name, display_name, next_posix_id) VALUES ('lab', 'Lab', 100003);
INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home) VALUES
  (1, 'admin@example.org', 'Zoë Brontë', 'admin', 100000, 100000, '/bin/bash', '/home/admin'),
  (1, 'robert', 'Robert', 'robert', 5000, 5001, '/bin/sh', '/home/bob'),
  (1, 'high', 'High', 'high', 3000000000, 100003, '/bin/sh', '/home/high');
INSERT INTO groups (organization_id, display_name, posix_name, gid) VALUES (1, 'Docker', 'docker', 100001);
INSERT INTO memberships SELECT 1, g.seq, u.seq FROM groups g, users u WHERE uid = 5000;
INSERT INTO ssh_keys (organization_id, user_seq, position, line) SELECT 1, seq, 0, '${KEY}' FROM users WHERE uid = 5000;
INSERT INTO audit_events (organization_id, actor_kind, actor_name, action, target_id, target_name, details)
SELECT 1, 'platform-admin', 'founder', 'membership.add', g.id, 'Docker', jsonb_build_object('userId', u.id, 'userName', 'robert')
FROM groups g, users u WHERE uid = 5000;
INSERT INTO audit_events (organization_id, actor_kind, actor_name, action, target_name, details)
SELECT 1, 'command', 'command line', action, name, details::jsonb FROM (VALUES
  ('user.delete', 'gone', '{"posixName": "gone", "uid": 100002}'),
  ('user.delete', 'low', '{"posixName": "Low", "uid": 5002}'),
  ('group.delete', 'Physics', '{"posixName": "phys", "gid": 5003}'),
  ('user.update', 'robert', '{"uid": {"from": 5004, "to": 5005}, "posixName": {"from": "rob", "to": "bert"}}'),
  ('user.update', 'robert', '{"via": "import", "changes": "posixName \\"bert\\" → \\"robert\\"; uid 5005 → 5000; home \\"/home/robbie\\" → \\"/home/bob\\""}')
) AS past (action, name, details);
`;

const make = useDisposables(afterAll);
let org: TestOrganization;
let stored: any[];

beforeAll(async () => {
  const { url, sql } = await make.database();
  await asFirstRelease(url, STORED);
  stored = await sql('SELECT * FROM users ORDER BY seq');
  const server = make.keep(await startInstance(url), ({ close }) => close());
  org = await openOrganization(await signIn(server.url), 'lab');
});

test('the users of release 0.1.0 are served as they were, and none counts as changed', async () => {
  expect(await org.scim.walk('/Users', { attributes: USER_URN })).toMatchObject(
    stored.map((row) => ({
      id: row.id,
      active: true,
      meta: { lastModified: row.modified_at.toISOString() },
      [USER_URN]: {
        sunkPosixUsername: row.posix_name,
        sunkPosixUserId: Number(row.uid),
        sunkPreferredHomeDirectory: row.home,
      },
    })),
  );
});

test('they are found, have their history, and can be edited, deleted and restored', async () => {
  const found = async (search: string) =>
    namesOf((await org.ok('GET', `/users?search=${encodeURIComponent(search)}`)).items);
  const robert = `/users/${stored[1].id}`;
  const [{ fingerprint }] = await org.ok('GET', `${robert}/ssh-keys`);
  expect([await found('bronte zoe'), await found(fingerprint)]).toEqual([['admin@example.org'], ['robert']]);
  expect((await org.ok('GET', `${robert}/history`)).items).toMatchObject([
    { action: 'membership.add', actor: { name: 'founder' } },
  ]);
  for (const { id } of stored) {
    const { posix, sshKeys } = await org.ok('GET', `/users/${id}`);
    await org.ok('PATCH', `/users/${id}`, { givenName: 'Edited', posix, sshKeys });
    await org.ok('DELETE', `/users/${id}`);
    await org.ok('POST', `/deleted/${id}/restore`);
    expect(await org.ok('GET', `/users/${id}`)).toMatchObject({ givenName: 'Edited', posix, sshKeys });
  }
  expect(namesOf(await org.scim.walk('/Users', { groups: 'docker' }))).toEqual(['robert']);
});

test('the organization keeps its range, and hands out no id, name or home that it ever used', async () => {
  const add = async (name: string) => {
    const { username, uid } = (await org.addUser(name)).posix;
    return `${username} ${uid}`;
  };
  expect((await org.ok('GET', '')).idRanges).toEqual([{ first: 100000, last: 2 ** 31 - 1 }]);
  expect(await add('gone')).toBe('gone2 100004');
  await org.ok('PATCH', '', {
    idRanges: [
      { first: 5000, last: 5007 },
      { first: 100000, last: 200000 },
    ],
  });
  const added = [];
  for (const name of ['low', 'rob', 'bert', 'robbie', 'bob']) added.push(await add(name));
  expect(added).toEqual(['low2 5006', 'rob2 5007', 'bert2 100005', 'robbie2 100006', 'bob2 100007']);
  for (const name of ['phys', 'physics']) expect((await org.addGroup(name)).posix.name).toBe(`${name}2`);
});
