import { useDisposables } from '../support/disposables.js';
import { useServer } from '../support/server.js';

const context = useServer();
const { lock } = useDisposables(afterEach);

/** An import that holds its organization's lock, and cannot get on until `blocker` is released. */
async function stuckImport() {
  const org = await context.createOrganization();
  const ada = await org.addUser('ada');
  const blocker = await lock(context.database.url, 'LOCK memberships IN SHARE MODE');
  const headers = { 'content-type': 'application/octet-stream' };
  const answer = org.admin.send('POST', `${org.path}/import`, 'userName,groups\nbob,lab\n', headers);
  await blocker.blocks();
  return { org, ada, blocker, answer };
}

test('a lock-out cancels a running import, whole and with a clear message', async () => {
  const { org, ada, blocker, answer } = await stuckImport();
  await org.ok('POST', `/users/${ada.id}/lock-out`);
  expect(await answer).toMatchObject({
    status: 409,
    body: { message: expect.stringContaining('had to be locked out') },
  });
  await blocker.release();
  expect((await org.ok('GET', '/users')).items).toMatchObject([{ userName: 'ada', active: false }]);
});

test('a lock-out of an unknown user, or in another organization, leaves the import alone', async () => {
  const other = await context.createOrganization();
  const stranger = await other.addUser('stranger');
  const { org, blocker, answer } = await stuckImport();
  expect((await org.send('POST', `/users/${stranger.id}/lock-out`)).status).toBe(404);
  await other.ok('POST', `/users/${stranger.id}/lock-out`);
  await blocker.release();
  expect((await answer).status).toBe(200);
});

test.each([
  ['says that they are active', '', 'userName,active\nada,true\nbob,true\n'],
  ['renews them', '?addOnly=true&renew=true', 'userName,expires\nada,2101-01-01\nbob,2101-01-01\n'],
  ['restores them', '?deleted=restore', 'userName,active\nada,true\nbob,true\n'],
])('an import that %s does not lift a lock-out', async (how, query, file) => {
  const org = await context.createOrganization();
  const expires = how === 'renews them' ? '2020-01-01T00:00:00Z' : null;
  for (const name of ['ada', 'bob']) await org.addUser(name, { active: false, expires });
  await org.ok('POST', '/users/ada/lock-out');
  if (how === 'restores them') await org.ok('DELETE', '/users/ada');

  const headers = { 'content-type': 'application/octet-stream' };
  const { status, text } = await org.admin.send('POST', `${org.path}/import${query}`, file, headers);
  expect((await org.ok('GET', '/users')).items).toMatchObject([
    { userName: 'ada', active: false },
    { userName: 'bob', active: true },
  ]);
  expect([status, text]).toEqual([200, expect.stringMatching(/are locked out[^"]*ada/)]);
  expect((await org.send('GET', '/users/ada/lock-out')).status).toBe(200);
});
