import { randomUUID } from 'node:crypto';
import { addMachineGroup } from '../support/enrolled-machines.js';
import type { TestOrganization } from '../support/organization.js';
import { fillPath, routesOf } from '../support/routes.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => void (org = await context.createOrganization()));

const idAt = async (kind: string, name: string) =>
  (await org.ok('GET', `/${kind}/${encodeURIComponent(name)}`)).id;

test('a user is found by any of their names, in any letter case, and only in their organization', async () => {
  const { id } = await org.addUser('Ada.L', {
    displayName: 'Ada Lovelace',
    email: 'ada@example.org',
    posix: { username: 'countess' },
  });
  for (const name of ['ada.l', 'Countess', 'ADA@example.org', 'ada lovelace', id.toUpperCase()])
    expect(await idAt('users', name)).toBe(id);
  const other = await context.createOrganization();
  expect((await other.send('GET', '/users/ada.l')).status).toBe(404);
  expect((await org.scim.get('/Users/ada.l')).status).toBe(404);
});

test.each(['R/D', '100%', '%2F', 'two words', 'Zoë Ærø', "o'brien?#", 'bulk', 'match'])(
  'the name %s works for a user, a group and a machine group',
  async (name) => {
    const user = await org.addUser(name);
    const group = await org.addGroup(name);
    const machineGroup = await addMachineGroup(org, [], { name });
    const typed = name.normalize('NFD');
    expect(await idAt('machine-groups', typed)).toBe(machineGroup.id);
    const encoded = encodeURIComponent(typed);
    await org.ok('PUT', `/groups/${encoded}/members/${encoded}`);
    expect((await org.ok('GET', `/groups/${group.id}/members`)).items).toMatchObject([{ id: user.id }]);
    expect(await org.ok('POST', '/users/bulk', { action: 'disable', users: [name] })).toMatchObject({
      changed: 1,
    });
    await org.ok('DELETE', `/users/${encoded}`);
    expect((await org.ok('GET', '/users')).total).toBe(0);
  },
);

test('text that cannot be a name is not found', async () => {
  for (const kind of ['users', 'groups', 'machine-groups'])
    for (const text of ['%00', '%20', 'x'.repeat(3000)])
      expect((await org.send('GET', `/${kind}/${text}`)).status).toBe(404);
});

test('an id wins over a name that looks like one', async () => {
  const unused = randomUUID();
  for (const [kind, add] of [
    ['users', org.addUser],
    ['groups', org.addGroup],
  ] as const) {
    const first = await add('first');
    await add(first.id);
    const named = await add(unused);
    expect([await idAt(kind, first.id), await idAt(kind, unused)]).toEqual([first.id, named.id]);
  }
});

test('an ambiguous name is refused, and only admins are told the candidates', async () => {
  const byName = await org.addUser('sam', { posix: { username: 'samuel' } });
  const byLogin = await org.addUser('samantha', { posix: { username: 'sam' } });
  const { status, body } = await org.send('DELETE', '/users/sam');
  expect([status, body.message]).toEqual([409, expect.stringContaining(`samantha (${byLogin.id})`)]);
  expect(body.candidates.map(({ id }: any) => id).sort()).toEqual([byName.id, byLogin.id].sort());
  expect((await org.ok('GET', '/users')).total).toBe(2);

  await org.addGroup('ops', [], { posix: { name: 'operations' } });
  await org.addGroup('Night shift', [], { posix: { name: 'ops' } });
  expect((await org.send('DELETE', '/groups/ops')).status).toBe(409);

  const sam = await org.signInAs(byName);
  const [ambiguous, unknown] = [await sam.get(`${org.path}/users/sam`), await sam.get(`${org.path}/users/x`)];
  expect([ambiguous.status, ambiguous.text]).toEqual([403, unknown.text]);
  expect((await sam.ok('GET', `${org.path}/users/samuel`)).id).toBe(byName.id);
});

test("another user's email address or display name does not make a login name ambiguous", async () => {
  const { id } = await org.addUser('ada@example.org');
  await org.addUser('other', { email: 'ada@example.org', displayName: 'ada@example.org' });
  expect(await idAt('users', 'ada@example.org')).toBe(id);
});

test('no route tells a member whether a name exists', async () => {
  const member = await org.signInAs(await org.addUser('member'));
  await org.addGroup('real', [await org.addUser('real')]);
  await addMachineGroup(org, [], { name: 'real' });
  const routes = routesOf(context.server.app).filter((route) => /:(user|group|machineGroup)Id/.test(route));
  expect(routes.length).toBeGreaterThan(20);
  for (const route of routes) {
    const [method, pattern] = route.split(' ') as [string, string];
    const answer = async (name: string) => {
      const path = fillPath(pattern, org.name, new Proxy({}, { get: () => name }));
      const { status, text } = await member.send(
        method,
        path,
        method === 'GET' ? undefined : { reason: 'x' },
      );
      return [route, status, text];
    };
    expect(await answer('real')).toEqual(await answer('invented'));
  }
});

test('a manager reaches their own group by name, and cannot add anyone by an ambiguous name', async () => {
  const manager = await org.signInAs(await org.addUser('manager'));
  await org.addUser('sam', { posix: { username: 'samuel' } });
  await org.addUser('samantha', { posix: { username: 'sam' } });
  for (const name of ['mine', 'real']) await org.addGroup(name);
  await org.ok('PUT', '/groups/mine/managers/manager');
  const statuses = [];
  for (const path of [
    'mine/members/samuel',
    'mine/members/sam',
    'real/members/samuel',
    'invented/members/samuel',
  ])
    statuses.push((await manager.send('PUT', `${org.path}/groups/${path}`)).status);
  expect(statuses).toEqual([204, 404, 403, 403]);
  for (const name of ['samantha', 'invented'])
    expect((await manager.send('DELETE', `${org.path}/groups/mine/members/${name}`)).status).toBe(204);
  expect((await manager.ok('GET', `${org.path}/groups/mine/members`)).items).toMatchObject([
    { userName: 'sam' },
  ]);
});

test('a filter takes a name too', async () => {
  const gpu = await addMachineGroup(org, [], { name: 'GPU nodes' });
  await gpu.enrol('gpu1');
  await (await addMachineGroup(org, [])).enrol('other');
  const { items } = await org.ok('GET', '/machines?machineGroup=gpu%20nodes');
  expect(items).toMatchObject([{ hostname: 'gpu1' }]);
  expect((await org.ok('GET', '/access?machineGroup=gpu%20nodes')).machineGroup.id).toBe(gpu.id);
  await org.addUser('outside');
  const staff = await org.addGroup('staff', [await org.addUser('inside')]);
  const { id } = await addMachineGroup(org, [staff]);
  expect((await org.ok('GET', '/machine-groups?group=staff')).items).toMatchObject([{ id }]);
  expect((await org.ok('GET', '/users?group=Staff')).items).toMatchObject([{ userName: 'inside' }]);
  expect(await org.send('GET', '/machines?machineGroup=invented')).toMatchObject({
    status: 400,
    body: { message: "machineGroup must be a machine group's id or name" },
  });
});
