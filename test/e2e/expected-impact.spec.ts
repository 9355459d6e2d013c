import { createCluster, type TestCluster } from '../support/consumers.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let c: TestCluster;
beforeEach(async () => {
  c = await createCluster(context);
});

const preview = async (method: string, path: string, body?: unknown) =>
  (await c.org.ok(method, `${path}?preview=true`, body)).impact;
const userCount = async () => (await c.org.ok('GET', '/users')).total;

test('a confirmation does not cover people who have joined or been swapped since the preview', async () => {
  const path = `/groups/${c.gpu.id}`;
  await c.org.ok('POST', '/policies/max-removal-percent', 20);
  const shown = await preview('DELETE', path);
  await c.org.ok('PATCH', `${path}/members`, {
    add: [(await c.org.addUser('newcomer')).id],
    remove: ['user1'],
  });

  const refused = await c.org.send('DELETE', `${path}?confirm=true&expect=${shown.id}`);
  expect(refused).toMatchObject({
    status: 409,
    body: {
      field: 'expect',
      impact: { consumers: [{ removed: 10, names: expect.arrayContaining(['newcomer']) }] },
    },
  });
  const { id } = refused.body.impact;
  expect(await c.org.send('DELETE', `${path}?expect=${id}`)).toMatchObject({
    status: 409,
    body: { field: 'confirm', impact: { id } },
  });
  await c.org.ok('DELETE', `${path}?confirm=true&expect=${id}`);
});

test("an unrelated change keeps the id, and another change's id is refused", async () => {
  const [first, second] = [await c.org.addUser('first'), await c.org.addUser('second')];
  const changes: [string, string, object?][] = [
    ['DELETE', `/users/${first.id}`],
    ['DELETE', `/users/${c.users[0].id}`],
    ['POST', '/groups', { displayName: 'new' }],
  ];
  for (const [at, [method, path, body]] of changes.entries()) {
    const { id } = await preview(method, path, body);
    await c.org.ok('PUT', `/groups/${c.gpu.id}/members/${(await c.org.addUser(`other${at}`)).id}`);
    expect((await c.org.send('DELETE', `/users/${second.id}?expect=${id}`)).status).toBe(409);
    await c.org.ok(method, `${path}?expect=${id}`, body);
  }
});

test.each([
  'dryRun=true',
  'dry-run',
  'dry_run=1',
  'Preview=true',
  'preview[]=true',
  'prevew=true',
  'preveiw=true',
  'preview=1',
  'isPreview=true',
  'whatIf=true',
  'validateOnly=true',
  'Expect=abc',
  'expect=',
  'expect=a&expect=b',
])('?%s gets 400 and deletes nobody', async (query) => {
  expect((await c.org.send('DELETE', `/users/${c.users[0].id}?${query}`)).status).toBe(400);
  expect(await userCount()).toBe(10);
});

test('a parameter that resembles none of these is ignored, as before', async () => {
  await c.org.ok('DELETE', `/users/${c.users[0].id}?_=123&requestId=7`);
  expect(await userCount()).toBe(9);
});

test('someone who stays admitted but can no longer log in as before counts as removed', async () => {
  const path = `/users/${c.users[0].id}`;
  const lossOf = async (body: object) => (await preview('PATCH', path, body)).consumers;
  expect(await lossOf({ sshKeys: [] })).toEqual([]);
  await c.org.ok('PATCH', path, { sshKeys: [ed25519Key()] });
  expect(await lossOf({ sshKeys: [ed25519Key()] })).toEqual([]);
  expect(await lossOf({ sshKeys: [] })).toMatchObject([{ removed: 1, names: ['user1'], lostKeys: 1 }]);
  expect(await lossOf({ posix: { username: 'other' } })).toMatchObject([{ removed: 1, renamed: 1 }]);
  expect(await lossOf({ posix: { shell: '/sbin/nologin' } })).toMatchObject([{ removed: 1, lostShell: 1 }]);
});

test("the loss of sudo is shown for a token's machines", async () => {
  const ops = await c.org.addGroup('ops', c.users.slice(0, 2));
  const { scim } = await c.addToken('nodes');
  await scim.http.ok('GET', `${c.org.path}/posix-snapshot?groups=gpu&sudoGroups=ops`);
  expect((await preview('DELETE', `/groups/${ops.id}`)).consumers).toMatchObject([
    { name: 'nodes', removed: 0, sudoRemoved: 2, sudoNames: ['user1', 'user2'] },
  ]);
});
