import { isDeepStrictEqual } from 'node:util';
import { addManyUsers, idsOf } from '../support/directory.js';
import { GROUP_URN, USER_URN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();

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
    [
      'a change in SQL that sets its own time',
      (_, { ada }) =>
        context.database.sql(`UPDATE users SET active = false, modified_at = '2001-01-01' WHERE id = $1`, [
          ada.id,
        ]),
      ['ada', 'staff'],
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
