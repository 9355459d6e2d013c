import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const warningsAfter = async ({ id }: { id: string }, posix: object) =>
  (await org.ok('PATCH', `/users/${id}`, { posix })).warnings;

test("another user's home directory is accepted with a warning, which only admins see", async () => {
  await (await context.createOrganization()).addUser('stranger');
  const ada = await org.addUser('ada');
  const bob = await org.addUser('bob', { posix: { home: '/home/ada/' } });
  expect(bob.warnings).toEqual([expect.stringContaining('home directory of ada')]);
  expect((await org.ok('GET', `/users/${ada.id}`)).warnings).toEqual([expect.stringContaining('of bob')]);
  const ownView = await (await org.signInAs(bob)).ok('GET', `${org.path}/users/${bob.id}`);
  expect(ownView.warnings).toBeUndefined();
  expect(await warningsAfter(bob, { home: '/home/stranger' })).toBeUndefined();
});

test('a new UID warns for as long as the primary group has no name', async () => {
  const [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
  const unnamed = [expect.stringContaining(`primary GID ${ada.posix.gid}`)];
  const check = `/posix-warnings?user=${ada.id}&uid=2001&gid=${ada.posix.gid}&home=/home/ada`;
  expect(await org.ok('GET', check)).toEqual({ warnings: unnamed });
  expect(await warningsAfter(ada, { uid: 2001 })).toEqual(unnamed);
  const group = await org.addGroup('lab');
  for (const gid of [2001, 100, group.posix.gid, bob.posix.gid]) {
    expect([gid, await warningsAfter(ada, { gid })]).toEqual([gid, undefined]);
  }
});

test.each(['user=ada', 'uid=1e3', 'gid=-1', 'home=a&home=b'])('the check refuses %s', async (query) => {
  const field = query.split('=')[0];
  expect(await org.send('GET', `/posix-warnings?${query}`)).toMatchObject({ status: 400, body: { field } });
});
