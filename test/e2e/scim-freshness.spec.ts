import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { addEveryoneTo, addManyUsers, idsOf } from '../support/directory.js';
import { GROUP_URN, ScimClient, USER_URN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
const GZIP = { 'accept-encoding': 'gzip' };

const VIEWS = {
  '/Users': { attributes: USER_URN },
  '/Groups': { attributes: GROUP_URN, excludeInactiveUsers: 'true' },
};

describe('what a change touches', () => {
  const user =
    (body: object) =>
    (org, { ada }) =>
      org.ok('PATCH', `/users/${ada.id}`, body);
  const group =
    (body: object) =>
    (org, { staff }) =>
      org.ok('PATCH', `/groups/${staff.id}`, body);

  test.each([
    ['an email', user({ email: 'ada@example.org' }), ['ada']],
    ['a shell', user({ posix: { shell: '/bin/zsh' } }), ['ada']],
    [
      'a new key',
      (org, { ada }) => org.ok('POST', `/users/${ada.id}/ssh-keys`, { key: ed25519Key() }),
      ['ada'],
    ],
    ['a removed key', user({ sshKeys: [] }), ['ada']],
    ["a member's rename", user({ displayName: 'Ada L.' }), ['ada', 'staff']],
    ["a member's POSIX name", user({ posix: { username: 'lovelace' } }), ['ada', 'staff']],
    ['a disabled member', user({ active: false }), ['ada', 'staff']],
    ['a deleted member', (org, { ada }) => org.ok('DELETE', `/users/${ada.id}`), ['staff']],
    [
      'joining',
      (org, { bob, staff }) => org.ok('PUT', `/groups/${staff.id}/members/${bob.id}`),
      ['bob', 'staff'],
    ],
    [
      'leaving',
      (org, { ada, staff }) => org.ok('DELETE', `/groups/${staff.id}/members/${ada.id}`),
      ['ada', 'staff'],
    ],
    ["a group's rename", group({ displayName: 'Crew' }), ['ada', 'staff']],
    ["a group's GID", group({ posix: { gid: 777 } }), ['staff']],
    ['a deleted group', (org, { staff }) => org.ok('DELETE', `/groups/${staff.id}`), ['ada']],
    [
      'a change made in SQL',
      (_, { bob }) => context.database.sql(`UPDATE users SET home = '/x' WHERE id = $1`, [bob.id]),
      ['bob'],
    ],
    ['a role, which is not served', user({ role: 'admin' }), []],
    ['a change to the same values', user({ userName: 'ada', active: true }), []],
    ['joining again', (org, { ada, staff }) => org.ok('PUT', `/groups/${staff.id}/members/${ada.id}`), []],
  ])('%s', async (_, change, touched) => {
    const org = await context.createOrganization();
    const ada = await org.addUser('ada', { sshKeys: [ed25519Key()] });
    const bob = await org.addUser('bob');
    const named = { ada, bob, staff: await org.addGroup('staff', [ada]), other: await org.addGroup('other') };
    const read = (more = {}) =>
      Promise.all(Object.entries(VIEWS).map(([path, query]) => org.scim.get(path, { ...query, ...more })));
    const resources = (pages) => pages.flatMap(({ body }) => body.Resources);
    const pagesBefore = await read();
    const before = new Map<string, any>(resources(pagesBefore).map((resource) => [resource.id, resource]));
    const since = [...before.values()]
      .map(({ meta }) => meta.lastModified)
      .sort()
      .at(-1);

    await change(org, named);

    const expected = touched.map((name) => named[name].id);
    const pagesAfter = await read();
    const differing = resources(pagesAfter).filter(
      (now) => !isDeepStrictEqual({ ...now, meta: 0 }, { ...before.get(now.id), meta: 0 }),
    );
    expect(idsOf(differing)).toEqual(expected);
    expect(idsOf(resources(await read({ filter: `meta.lastModified gt "${since}"` })))).toEqual(expected);
    for (const { id, meta } of resources(pagesAfter)) {
      const answer = await org.scim.http.get(new URL(meta.location).pathname, {
        'if-none-match': before.get(id).meta.version,
      });
      expect([answer.status, answer.headers.etag]).toEqual([expected.includes(id) ? 200 : 304, meta.version]);
    }
    for (const [index, [path, query]] of Object.entries(VIEWS).entries()) {
      const answer = await org.scim.get(path, query, {
        'if-none-match': `"x", ${pagesBefore[index]!.headers.etag}`,
      });
      const same = pagesAfter[index]!.text === pagesBefore[index]!.text;
      expect([answer.status, answer.text]).toEqual(same ? [304, ''] : [200, pagesAfter[index]!.text]);
    }
  });
});

describe('with a second instance that caches nothing', () => {
  let uncached: Awaited<ReturnType<typeof startInstance>>;
  beforeAll(async () => {
    uncached = await startInstance(context.database.url, { SCIM_CACHE_MB: '0', PUBLIC_URL: context.url });
  });
  afterAll(() => uncached.close());

  const STATEMENTS = [
    `UPDATE users SET active = NOT active WHERE organization_id = $1 AND seq % 17 = $2 % 17`,
    `UPDATE users SET display_name = 'Name ' || $2::integer WHERE organization_id = $1 AND seq % 53 = $2 % 53`,
    `UPDATE users SET gid = CASE gid WHEN uid THEN 100 ELSE uid END WHERE organization_id = $1 AND seq % 31 = $2 % 31`,
    `DELETE FROM users WHERE organization_id = $1 AND seq % 101 = $2 % 101`,
    `DELETE FROM memberships WHERE organization_id = $1 AND user_seq % 41 = $2 % 41`,
    `INSERT INTO memberships SELECT $1, g.seq, u.seq FROM groups g JOIN users u USING (organization_id)
     WHERE organization_id = $1 AND u.seq % 23 = $2 % 23 ON CONFLICT DO NOTHING`,
    `UPDATE groups SET posix_name = CASE $2 % 2 WHEN 0 THEN 'cluster' ELSE 'user7' END WHERE organization_id = $1`,
    `UPDATE groups SET gid = 200000 + $2 % 150 WHERE organization_id = $1`,
  ];

  test('cached pages equal fresh ones after any changes, whichever process made them', async () => {
    const org = await context.createOrganization();
    await addManyUsers(context.database, org.name, 150);
    await addEveryoneTo(
      context.database,
      (await org.addGroup('Everyone', [], { posix: { name: 'cluster' } })).id,
    );
    const [{ id }] = await context.database.sql('SELECT id FROM organizations WHERE name = $1', [org.name]);
    const fresh = new ScimClient(uncached.url, org.name, org.token);
    const cached = [org.scim, new ScimClient(context.url, org.name, org.token, GZIP)];
    const views = [
      ['/Users', { ...VIEWS['/Users'], count: 60 }],
      ['/Users', { filter: 'active eq true', groups: 'cluster', count: 40, cursor: '' }],
      ['/Groups', { ...VIEWS['/Groups'], includeVirtualUserGroups: 'everyone', count: 70 }],
      ['/Groups', { filter: 'members.display sw "Name"', includeVirtualUserGroups: 'cluster' }],
    ] as const;

    await fc.assert(
      fc.asyncProperty(
        fc.array(fc.tuple(fc.constantFrom(...STATEMENTS), fc.nat(9999)), { minLength: 1, maxLength: 3 }),
        async (changes) => {
          for (const [sql, number] of changes) await context.database.sql(sql, [id, number]);
          for (const [path, query] of views) {
            const expected = JSON.stringify(await fresh.walk(path, query));
            for (const client of cached)
              expect(JSON.stringify(await client.walk(path, query))).toBe(expected);
          }
        },
      ),
      { seed: 512, numRuns: 30, endOnFailure: true },
    );
  });

  test('a change too large to apply piece by piece shows too', async () => {
    const org = await context.createOrganization();
    await org.scim.read('/Users');
    await addManyUsers(context.database, org.name, 1500);
    expect((await org.scim.read('/Users')).totalResults).toBe(1500);
  });

  test('a change and a revocation made through one instance show in the very next request to the other', async () => {
    const org = await context.createOrganization();
    const ada = await org.addUser('ada');
    const elsewhere = (method: string, route: string, body?: object) =>
      fetch(uncached.url + org.path + route, {
        method,
        headers: { cookie: context.admin.cookie!, origin: context.url, 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });
    const admitted = async () => (await org.scim.read('/Users', { filter: 'active eq true' })).totalResults;
    expect([await admitted(), await admitted()]).toEqual([1, 1]);
    await elsewhere('PATCH', `/users/${ada.id}`, { active: false });
    expect(await admitted()).toBe(0);
    await elsewhere('DELETE', `/scim-tokens/${org.tokenId}`);
    expect((await org.scim.get('/Users', { filter: 'active eq true' })).status).toBe(401);
  });
});

test('a page is of one moment, while pairs of users change together', async () => {
  const org = await context.createOrganization();
  const users = await addManyUsers(context.database, org.name, 200);
  const pair = [users[0].id, users[199].id];
  const swap = () => context.database.sql('UPDATE users SET active = NOT active WHERE id = ANY ($1)', [pair]);
  await org.ok('PATCH', `/users/${pair[0]}`, { active: false });
  let writing = true;
  const writer = (async () => {
    for (let round = 0; round < 40; round++) await swap();
  })().finally(() => (writing = false));
  const reader = async () => {
    do {
      const page = await org.scim.read('/Users', { count: 200, filter: 'active eq true' });
      expect([page.totalResults, page.Resources.filter(({ active }) => active).length]).toEqual([199, 199]);
    } while (writing);
  };
  await Promise.all([writer, reader(), reader(), reader()]);
});
