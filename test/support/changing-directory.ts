import fc from 'fast-check';
import type { createDatabase } from './database.js';
import { addEveryoneTo, addManyUsers } from './directory.js';
import { GROUP_URN, ScimClient, type TestOrganization, USER_URN } from './organization.js';
import { ed25519Key } from './ssh-keys.js';

type TestDatabase = Awaited<ReturnType<typeof createDatabase>>;

const some = (column: string, every: number) =>
  `organization_id = :org AND ${column} % ${every} = :n % ${every}`;
const reinsert = (change: string) =>
  `CREATE TEMP TABLE u ON COMMIT DROP AS SELECT * FROM users WHERE ${some('seq', 2)};
   DELETE FROM users WHERE ${some('seq', 2)}; UPDATE u SET ${change}; INSERT INTO users TABLE u`;

/** What an operator might type. Each is one transaction. */
export const STATEMENTS = [
  `UPDATE users SET active = NOT active WHERE ${some('seq', 17)}`,
  `UPDATE users SET active = NOT active, modified_at = modified_at - interval '1 day' WHERE ${some('seq', 7)}`,
  `UPDATE users SET display_name = 'Name :n', revision = 1 WHERE ${some('seq', 13)}`,
  `UPDATE users SET gid = CASE gid WHEN uid THEN 100 ELSE uid END WHERE ${some('seq', 31)}`,
  `UPDATE users SET id = gen_random_uuid() WHERE ${some('seq', 11)}`,
  `DELETE FROM users WHERE ${some('seq', 101)}`,
  reinsert(`shell = '/bin/sh:n'`),
  `DELETE FROM ssh_keys WHERE ${some('user_seq', 3)}`,
  `INSERT INTO ssh_keys (organization_id, user_seq, position, line) SELECT :org, seq, :n, '${ed25519Key()} :n'
   FROM users WHERE ${some('seq', 5)} ON CONFLICT DO NOTHING`,
  `DELETE FROM memberships WHERE ${some('user_seq', 41)}`,
  `INSERT INTO memberships SELECT :org, g.seq, u.seq FROM groups g JOIN users u USING (organization_id)
   WHERE ${some('(u.seq + g.seq)', 3)} ON CONFLICT DO NOTHING`,
  `UPDATE groups SET posix_name = CASE :n % 2 WHEN 0 THEN 'cluster' ELSE 'user7' END, former_names = '{}'
   WHERE organization_id = :org AND display_name = 'Everyone'`,
  `UPDATE groups SET gid = 200000 + :n % 150, modified_at = '2001-01-01' WHERE organization_id = :org AND display_name = 'Everyone'`,
  `UPDATE groups SET id = gen_random_uuid() WHERE organization_id = :org AND display_name = 'Everyone'`,
  // What a clock that jumps a year ahead, or back, does to the times.
  `UPDATE organizations SET changed_at = changed_at + interval '1 year' WHERE id = :org`,
  `UPDATE organizations SET changed_at = '2100-01-01', version = 1 WHERE id = :org;
   UPDATE users SET home = '/home/:n' WHERE ${some('seq', 2)}; UPDATE organizations SET version = 1 WHERE id = :org`,
  `BEGIN; ALTER TABLE users DISABLE TRIGGER USER; UPDATE users SET shell = '/bin/:n' WHERE organization_id = :org;
   ALTER TABLE users ENABLE TRIGGER USER; COMMIT`,
];

const VIEWS = [
  ['/Users', { attributes: USER_URN, count: 60 }],
  ['/Users', { filter: 'active eq true', groups: 'cluster', count: 40, cursor: '' }],
  [
    '/Groups',
    { attributes: GROUP_URN, excludeInactiveUsers: 'true', includeVirtualUserGroups: 'everyone', count: 70 },
  ],
  ['/Groups', { filter: 'members.display sw "Name"', includeVirtualUserGroups: 'cluster' }],
] as const;

export interface Copies {
  save(): Promise<unknown>;
  restore(): Promise<unknown>;
}

/** Changes a directory at random, by every means, and expects a warm server to answer as `uncachedUrl` does. */
export async function compareWhileChanging(
  org: TestOrganization,
  database: TestDatabase,
  uncachedUrl: string,
  copies: Copies,
  numRuns: number,
) {
  const users = await addManyUsers(database, org.name, 150);
  await addEveryoneTo(database, (await org.addGroup('Everyone', [], { posix: { name: 'cluster' } })).id);
  const few = await org.addGroup('few', users.slice(0, 5));
  const limited = await org.ok('POST', '/scim-tokens', { name: 'limited', groups: [few.id] });
  const [{ id }] = await database.sql('SELECT id FROM organizations WHERE name = $1', [org.name]);
  await copies.save();

  const anyone = async (n: number) => {
    const rows = await database.sql('SELECT id FROM users WHERE organization_id = $1 ORDER BY seq', [id]);
    return rows[n % rows.length].id;
  };
  let serial = 0;
  const changes: Record<string, (n: number) => Promise<unknown>> = {
    create: () => org.addUser(`new${serial++}`, { sshKeys: [ed25519Key()] }),
    disable: async (n) => org.ok('PATCH', `/users/${await anyone(n)}`, { active: false }),
    remove: async (n) => org.ok('DELETE', `/users/${await anyone(n)}`),
    join: async (n) => org.ok('PUT', `/groups/${few.id}/members/${await anyone(n)}`),
    save: () => copies.save(),
    restore: () => copies.restore(),
  };
  const apply = (change: string, n: number) =>
    changes[change]?.(n) ?? database.sql(change.replaceAll(':org', id).replaceAll(':n', String(n)));

  async function compare() {
    for (const [token, headers] of [
      [org.token, { 'accept-encoding': 'gzip' }],
      [limited.token, {}],
    ] as const) {
      const clients = [uncachedUrl, org.scim.http.origin].map(
        (url) => new ScimClient(url, org.name, token, headers),
      );
      for (const [path, query] of VIEWS) {
        const [expected, got] = await Promise.all(clients.map((client) => client.walk(path, query)));
        expect(JSON.stringify(got)).toBe(JSON.stringify(expected));
      }
      const [expected, got] = await Promise.all(
        clients.map(({ http }) => http.get(`${org.path}/posix-snapshot`)),
      );
      expect([got!.status, got!.text]).toEqual([200, expected!.text]);
    }
  }

  const kind = fc.oneof(fc.constantFrom(...STATEMENTS), fc.constantFrom(...Object.keys(changes), 'restore'));
  await compare();
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(kind, fc.nat(9999)), { minLength: 1, maxLength: 3 }),
      async (steps) => {
        for (const [change, n] of steps) await apply(change, n);
        await compare();
      },
    ),
    {
      seed: 512,
      numRuns,
      endOnFailure: true,
      // Each statement also runs alone, where no other change can hide that it went unnoticed.
      examples: [...STATEMENTS, 'restore'].slice(-numRuns / 2).map((change, n) => [[[change, n]]]) as any,
    },
  );
}
