import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { addMachineGroup, fieldOf } from '../support/enrolled-machines.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
let org: TestOrganization;
let ada: any, bob: any, eve: any, lab: any, ops: any;

beforeEach(async () => {
  org = await context.createOrganization();
  await org.ok('DELETE', `/scim-tokens/${org.tokenId}`);
  await org.ok('PUT', '/scim', { enabled: false });
  const add = (name: string) => org.addUser(name, { sshKeys: [ed25519Key()] });
  [ada, bob, eve] = [await add('ada'), await add('bob'), await add('eve')];
  lab = await org.addGroup('lab', [ada, bob]);
  ops = await org.addGroup('ops', [ada, eve]);
});

const impactOf = async (method: string, path: string, body?: unknown) =>
  (await org.ok(method, `${path}?preview=true`, body)).impact.consumers;

test('has the defaults of the contract, and every change to it is audited in words', async () => {
  const created = await org.send('POST', '/machine-groups', { name: 'login', login: [lab.id] });
  expect(created).toMatchObject({
    status: 201,
    body: {
      login: [lab.id],
      sudo: [],
      resolve: 'everyone',
      homeKeys: false,
      endSessions: false,
      forgetAfterDays: null,
    },
  });
  expect((await org.send('POST', '/machine-groups', { name: 'LOGIN', login: [] })).status).toBe(409);
  const path = `/machine-groups/${created.body.id}`;
  const change = { login: [ops.id], sudo: [{ group: ops.id, commands: ['/bin/ls'] }] };
  for (let times = 0; times < 2; times++) expect(await org.ok('PATCH', path, change)).toMatchObject(change);
  await org.ok('DELETE', path);

  expect((await org.ok('GET', '/audit?action=machine-group')).items).toMatchObject([
    { action: 'machine-group.delete' },
    {
      details: {
        login: { from: ['lab'], to: ['ops'] },
        sudo: { from: [], to: ['ops may run /bin/ls as root'] },
      },
    },
    { action: 'machine-group.create', details: { login: ['lab'] } },
  ]);
});

test("refuses another organization's group", async () => {
  const { id } = await (await context.createOrganization()).addGroup('foreign');
  for (const [field, value] of Object.entries({ login: [id], sudo: [{ group: id }] })) {
    const answer = await org.send('POST', '/machine-groups', { name: 'x', login: [], [field]: value });
    expect(answer).toMatchObject({ status: 400, body: { field } });
  }
});

test.each([
  ...[
    'ls',
    'ALL',
    '',
    '/bin/',
    '/bin/*',
    '/bin/../bin/sh',
    '/bin/ls, ALL',
    '/bin/ls\nALL ALL=(ALL) ALL',
    '/bin/ls : ALL = (ALL) ALL',
    '/bin/ls \\',
    '/bin/ls # x',
    '/bin/ls\t-l',
    '/bin/ls ^.*$',
    '!/bin/ls',
    '/usr/bin/sudoedit /etc/motd',
  ].map((command) => ({ commands: [command] })),
  { commands: [] },
  { commands: null },
  ...['', 'ALL', '#0', '0', '%wheel', 'root:root', 'root) ALL, (root', 'root\n'].map((runAs) => ({ runAs })),
])('refuses the sudo rule %j', async (rule) => {
  const answer = await org.send('POST', '/machine-groups', {
    name: 'x',
    login: [],
    sudo: [{ group: ops.id, ...rule }],
  });
  expect(answer).toMatchObject({
    status: 400,
    body: { field: expect.stringContaining(Object.keys(rule)[0]!) },
  });
});

test('serves everyone by name, and keys only of those admitted, although SCIM is off', async () => {
  await org.addGroup('empty');
  await org.ok('PATCH', `/users/${bob.id}`, { active: false });
  const sudo = [
    { group: ops.id },
    { group: lab.id, commands: ['/usr/bin/scontrol  update State=RESUME', '/bin/id ""'] },
  ];
  const group = await addMachineGroup(org, [lab], { sudo, homeKeys: true });
  const machine = await group.enrol();
  const lines = await machine.fetch();

  expect(lines.slice(0, 5)).toEqual([
    'rollcall-snapshot:2',
    'option:home-keys',
    `sudo:${ops.posix.gid}::`,
    `sudo:${lab.posix.gid}:root:/usr/bin/scontrol update State=RESUME`,
    `sudo:${lab.posix.gid}:root:/bin/id ""`,
  ]);
  expect(['user', 'key', 'known', 'group'].map((kind) => fieldOf(lines, kind))).toEqual([
    ['ada'],
    ['ada'],
    ['bob', 'eve'],
    ['lab', 'ops', 'empty'],
  ]);
  expect(machine.checksum).toBe(
    createHash('sha256')
      .update(`${lines.slice(0, -1).join('\n')}\n`)
      .digest('hex'),
  );

  await org.ok('PATCH', group.path, { resolve: 'admitted' });
  expect((await machine.fetch()).join('\n')).not.toMatch(/bob|eve|empty/);
});

test('admits nobody once its groups are gone, and the same people again after an undo', async () => {
  const group = await addMachineGroup(org, [lab], { sudo: [{ group: lab.id }] });
  const machine = await group.enrol();
  await org.ok('DELETE', `/groups/${lab.id}`);
  expect(await machine.admitted()).toEqual([]);
  const { login, sudo } = await org.ok('GET', group.path);
  expect([login, sudo]).toEqual([[], []]);

  // A form sends back what it was shown.
  await org.ok('PATCH', group.path, { login, sudo, homeKeys: true });
  await org.ok('POST', `/deleted/${lab.id}/restore`);
  expect(await machine.admitted()).toEqual(['ada', 'bob']);
  expect(await org.ok('GET', group.path)).toMatchObject({ login: [lab.id], sudo: [{ group: lab.id }] });
});

test("a deleted group's rules outlast a change to the other rules, and apply again after an undo", async () => {
  const sudo = [{ group: lab.id, commands: ['/usr/bin/id'] }];
  const group = await addMachineGroup(org, [lab], { sudo });
  const [first, second] = [await org.addGroup('first'), await org.addGroup('second')];
  await org.ok('DELETE', `/groups/${lab.id}`);
  const rules = { login: [first.id], sudo: [{ group: first.id }] };
  expect(await org.ok('PATCH', group.path, rules)).toMatchObject(rules);
  await org.ok('PATCH', `/groups/${second.id}/machine-groups`, { add: [group.id] });

  await org.ok('POST', `/deleted/${lab.id}/restore`);
  expect(await org.ok('GET', group.path)).toMatchObject({
    login: [first.id, second.id, lab.id],
    sudo: [...rules.sudo, ...sudo],
  });
  expect(await (await group.enrol()).admitted()).toEqual(['ada', 'bob']);
});

test('the removal guard holds when the rules are edited or a group is deleted', async () => {
  const group = await addMachineGroup(org, [lab]);
  await org.ok('POST', '/policies/max-removal-percent', 50);
  const consumers = [
    { kind: 'machine-group', machineGroupId: group.id, name: group.name, people: 2, names: ['ada', 'bob'] },
  ];
  for (const answer of [
    await org.send('PATCH', group.path, { login: [] }),
    await org.send('DELETE', `/groups/${lab.id}`),
  ])
    expect(answer).toMatchObject({ status: 409, body: { impact: { consumers } } });
  await org.ok('PATCH', `${group.path}?confirm=true`, { login: [] });
});

test('a preview shows who loses sudo, also when a rule is only narrowed', async () => {
  const group = await addMachineGroup(org, [lab], {
    sudo: [{ group: ops.id, commands: ['/bin/a', '/bin/b'] }],
  });
  const editing = (rule: object) => impactOf('PATCH', group.path, { sudo: [{ group: ops.id, ...rule }] });
  const adaLosesSudo = [{ removed: 0, sudoRemoved: 1, sudoNames: ['ada'] }];
  expect(await editing({ commands: ['/bin/a'] })).toMatchObject(adaLosesSudo);
  expect(await editing({ runAs: 'slurm' })).toMatchObject(adaLosesSudo);
  expect(await editing({})).toEqual([]);
  expect(await editing({ group: lab.id, runAs: 'root' })).toEqual([]);
  expect(await impactOf('DELETE', `/groups/${ops.id}/members/${ada.id}`)).toMatchObject(adaLosesSudo);
  expect(await impactOf('DELETE', `/groups/${ops.id}/members/${eve.id}`)).toEqual([]);
});

test("previews, a user's page and the snapshot agree, whatever changes", async () => {
  const [users, groups] = [
    [ada, bob, eve],
    [lab, ops],
  ];
  const group = await addMachineGroup(org, [lab]);
  const machine = await group.enrol();
  const [anyUser, anyGroup] = [fc.constantFrom(...users), fc.constantFrom(...groups)];
  const anyChange = fc.oneof<fc.Arbitrary<[string, string, object]>[]>(
    fc.tuple(anyUser, fc.boolean()).map(([{ id }, active]) => ['PATCH', `/users/${id}`, { active }]),
    fc
      .tuple(anyGroup, fc.constantFrom('add', 'remove'), anyUser)
      .map(([{ id }, verb, user]) => ['PATCH', `/groups/${id}/members`, { [verb]: [user.id] }]),
    fc
      .tuple(fc.subarray(groups), fc.constantFrom('everyone', 'admitted'))
      .map(([login, resolve]) => ['PATCH', group.path, { login: login.map(({ id }) => id), resolve }]),
  );
  let removals = 0;
  for (const change of fc.sample(anyChange, { seed: 22, numRuns: 40 })) {
    const before = await machine.admitted();
    const announced = (await impactOf(...change))[0]?.names ?? [];
    await org.ok(...change);
    const after = await machine.admitted();
    expect(announced).toEqual(before.filter((name) => !after.includes(name)));
    removals += announced.length;
    for (const { id, userName } of users)
      expect((await org.ok('GET', `/users/${id}/machine-groups`)).machineGroups).toHaveLength(
        after.includes(userName) ? 1 : 0,
      );
  }
  expect(removals).toBeGreaterThan(3);
});

test('a user is told through which groups they log in and have sudo', async () => {
  const { id, name } = await addMachineGroup(org, [lab], { sudo: [{ group: ops.id }] });
  const accessOf = async (user: any) =>
    (await org.ok('GET', `/users/${user.id}/machine-groups`)).machineGroups;
  const through = [{ id: lab.id, displayName: 'lab' }];
  expect(await accessOf(ada)).toMatchObject([
    { id, name, through, sudo: [{ group: ops.id }], sudoGroups: [{ displayName: 'ops' }] },
  ]);
  expect(await accessOf(bob)).toMatchObject([{ through, sudo: [] }]);
  expect(await accessOf(eve)).toEqual([]);
});

test('an organization with machines can be deleted, and they get 401 rather than an empty list', async () => {
  const machine = await (await addMachineGroup(org, [lab])).enrol();
  await org.ok('POST', `/users/${ada.id}/lock-out`);
  await machine.sync();
  await org.ok('DELETE', `?name=${org.name}`);
  expect((await machine.http.get('/api/machine/snapshot')).status).toBe(401);
});

test('a login list of more than a hundred groups admits the same people as a short one', async () => {
  const org = await context.createOrganization();
  const [ada, bob, eve] = [await org.addUser('ada'), await org.addUser('bob'), await org.addUser('eve')];
  await org.addGroup('outsiders', [eve]);
  const empty = await context.database.sql(
    `INSERT INTO groups (organization_id, display_name, posix_name, gid)
     SELECT id, 'g' || n, 'g' || n, 5000 + n FROM organizations, generate_series(1, 100) n WHERE name = $1 RETURNING id`,
    [org.name],
  );
  const login = [await org.addGroup('first', [ada]), ...empty, await org.addGroup('last', [bob])];
  const machine = await (await addMachineGroup(org, login)).enrol();
  expect(await machine.admitted()).toEqual(['ada', 'bob']);
});
