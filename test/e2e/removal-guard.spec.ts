import { writeFile } from 'node:fs/promises';
import { Controller, Module, Post, Query } from '@nestjs/common';
import fc from 'fast-check';
import {
  Access,
  type Actor,
  CurrentActor,
  CurrentTenant,
  Database,
  Field,
  ORGANIZATION_ROUTE,
  OrganizationChanges,
  OrganizationsModule,
  type Tenant,
} from '../../src/index.js';
import { TokenActivity } from '../../src/scim-tokens/token-activity.js';
import { runCommand } from '../support/command.js';
import { createCluster, type TestCluster } from '../support/consumers.js';
import { idsOf, namesOf } from '../support/directory.js';
import { ADMIN } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { useDisposables } from '../support/disposables.js';

class PurgeQuery {
  @Field('string') prefix!: string;
}

/** An add-on that knows nothing of the guard, and opens its own transaction. */
@Controller(`${ORGANIZATION_ROUTE}/purge`)
class PurgeController {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  @Post('own')
  @Access('admin')
  own(@Query('preview') preview: string) {
    return { preview };
  }

  @Post()
  @Access('admin')
  purge(@CurrentTenant() tenant: Tenant, @CurrentActor() actor: Actor, @Query() { prefix }: PurgeQuery) {
    return this.database.manager.transaction(async (manager) => {
      await this.changes.begin(tenant, actor, manager);
      await manager.transaction((savepoint) => savepoint.query('SELECT'));
      await manager.query('DELETE FROM users WHERE organization_id = $1 AND starts_with(user_name, $2)', [
        tenant.id,
        prefix,
      ]);
    });
  }
}

@Module({ imports: [OrganizationsModule], controllers: [PurgeController] })
class PurgeModule {}

const context = useServer({}, { modules: [PurgeModule] });
const disposables = useDisposables(afterEach);
let c: TestCluster;
beforeEach(async () => {
  c = await createCluster(context);
});

type Call = [method: string, path: string, body?: unknown];

const guardAt = (percent: number) => c.org.ok('POST', '/policies/max-removal-percent', percent);
const send = ([method, path, body]: Call, flag = '') =>
  c.org.send(method, `${path}${flag && (path.includes('?') ? '&' : '?')}${flag}`, body);
const preview = async (...call: Call) => (await send(call, 'preview=true')).body.impact.consumers;
const bulk = (action: string, count: number): Call => [
  'POST',
  '/users/bulk',
  { action, users: idsOf(c.users.slice(0, count)) },
];
/** Any change to the directory draws a new version, and any change at all leaves an audit record. */
const stored = () =>
  context.database.sql(
    `SELECT version, (SELECT count(*) FROM audit_events WHERE organization_id = o.id) FROM organizations o WHERE name = $1`,
    [c.org.name],
  );
const rename = () => c.org.ok('PATCH', `/groups/${c.gpu.id}`, { posix: { name: 'accelerated' } });

const CHANGES: [string, number, () => Call | Promise<Call>][] = [
  ['disabling users', 3, () => bulk('disable', 3)],
  ['deleting users', 3, () => bulk('delete', 3)],
  [
    'removing members',
    3,
    () => ['PATCH', `/groups/${c.gpu.id}/members`, { remove: idsOf(c.users.slice(0, 3)) }],
  ],
  ['deleting the group', 10, () => ['DELETE', `/groups/${c.gpu.id}`]],
  [
    'dropping a former name',
    10,
    async () => {
      await rename();
      return ['DELETE', `/groups/${c.gpu.id}/former-names?name=gpu`];
    },
  ],
  [
    'giving a former name to a new group',
    10,
    async () => {
      await rename();
      return ['POST', '/groups', { displayName: 'Other', posix: { name: 'gpu' } }];
    },
  ],
  [
    'renaming another group to the former name',
    10,
    async () => {
      await rename();
      return ['PATCH', `/groups/${(await c.org.addGroup('Other')).id}`, { posix: { name: 'GPU' } }];
    },
  ],
];

describe.each(CHANGES)('%s', (_, removed, prepare) => {
  test('is previewed, stopped, and done once confirmed', async () => {
    const call = await prepare();
    await guardAt(20);
    const before = await stored();
    const names = c.users
      .slice(0, removed)
      .map(({ userName }) => userName)
      .sort();
    const consumers = [
      { tokenId: c.cluster.id, name: 'gpu-cluster', people: 10, removed, names, exceeds: true },
    ];
    const impact = { consumers, maxRemovalPercent: 20, needsConfirmation: true };

    expect(await send(call, 'preview=true&confirm=true')).toMatchObject({
      status: 200,
      body: { preview: true, impact },
    });
    const message = expect.stringContaining(`removes ${removed} of 10 people from gpu-cluster`);
    for (const flag of ['', 'confirm=false'])
      expect(await send(call, flag)).toMatchObject({ status: 409, body: { message, impact } });
    expect(await stored()).toEqual(before);

    const { groups } = (await c.cluster.listed()).lastSync;
    expect((await send(call, 'confirm=true')).status).toBeLessThan(300);
    const left = await c.cluster.scim.walk('/Users', { groups: groups.join(), filter: 'active eq true' });
    expect(left).toHaveLength(10 - removed);
    expect((await c.org.ok('GET', '/audit?action=removal.confirm')).items).toMatchObject([
      { details: { impact: message } },
    ]);
  });
});

test('it is off until set, and lets pass the share itself, a single person, and a rename', async () => {
  await guardAt(20);
  expect((await send(bulk('disable', 2))).status).toBe(200);
  await guardAt(0);
  await c.org.ok('DELETE', `/users/${c.users[9].id}`);
  await rename();
  expect((await send(bulk('disable', 4))).body.impact.consumers).toMatchObject([{ people: 7, removed: 2 }]);
  await c.org.ok('DELETE', '/policies/max-removal-percent');
  expect((await send(bulk('delete', 9))).status).toBe(200);
});

test("a consumer's people are those in both its limit and its last sync's groups", async () => {
  const [ada, bob] = [await c.org.addUser('ada'), await c.org.addUser('bob')];
  const lab = await c.org.addGroup('lab', [ada, c.users[0], c.users[1]]);
  await c.addToken('unused');
  await c.addToken('limited', { groups: [lab.id] });
  await (await c.addToken('both', { groups: [lab.id] })).scim.walk('/Users', { groups: 'gpu' });
  await (await c.addToken('either')).scim.walk('/Users', { groups: 'gpu,lab' });
  const expired = await c.addToken('expired');
  await context.database.sql(`UPDATE scim_tokens SET expires_at = now() - interval '1 s' WHERE id = $1`, [
    expired.id,
  ]);

  const losses = async (...call: Call) =>
    (await preview(...call)).map(({ name, removed, people }: any) => `${name} ${removed}/${people}`);
  expect(await losses('PATCH', `/users/${c.users[0].id}`, { active: false })).toEqual([
    'both 1/2',
    'limited 1/3',
    'gpu-cluster 1/10',
    'either 1/11',
    'unused 1/12',
  ]);
  expect(await losses('DELETE', `/groups/${lab.id}`)).toEqual(['limited 3/3', 'both 2/2', 'either 1/11']);
  expect(await losses('DELETE', `/groups/${lab.id}/members/${ada.id}`)).toEqual([
    'limited 1/3',
    'either 1/11',
  ]);

  const admissions = async ({ id }: { id: string }) =>
    (await c.org.ok('GET', `/users/${id}/consumers`)).map(({ name, through }: any) => `${name}: ${through}`);
  expect(await admissions(c.users[0])).toEqual([
    'gpu-cluster: GPU users',
    'unused: ',
    'limited: lab',
    'both: GPU users',
    'either: GPU users,lab',
  ]);
  expect(await admissions(bob)).toEqual(['unused: ']);
  await c.org.ok('PATCH', `/users/${bob.id}`, { active: false });
  expect(await admissions(bob)).toEqual([]);
});

test('an impact names exactly those who are missing from the next syncs', async () => {
  const pick = <T>(from: T[], minLength = 0) => fc.subarray(from, { minLength });
  const [first, ...others] = fc.sample(pick(c.users, 4), { seed: 12, numRuns: 3 });
  const groups = [c.gpu, await c.org.addGroup('a', first)];
  for (const [index, members] of others.entries()) groups.push(await c.org.addGroup('bc'[index]!, members));
  const shapes = fc.tuple(pick(idsOf(groups)), pick(['gpu', 'a', 'B', 'c', 'unknown']));
  const syncs = [{ name: 'gpu-cluster', sync: c.sync }];
  for (const [index, [limit, list]] of fc.sample(shapes, { seed: 12, numRuns: 5 }).entries()) {
    const { scim } = await c.addToken(`t${index}`, limit.length > 0 ? { groups: limit } : {});
    const query = { filter: 'active eq true', ...(list.length > 0 && { groups: list.join() }) };
    syncs.push({ name: `t${index}`, sync: () => scim.walk('/Users', query) });
  }
  const syncAll = () => Promise.all(syncs.map(async ({ sync }) => namesOf(await sync())));
  const [a, b] = [groups[1].id, groups[2].id];
  const calls: Call[] = [
    ['PATCH', `/groups/${c.gpu.id}/members`, { remove: idsOf(c.users.slice(2, 8)) }],
    ['PATCH', `/groups/${a}/members`, { add: [c.users[5].id], remove: idsOf(c.users.slice(0, 4)) }],
    bulk('disable', 2),
    ['DELETE', `/groups/${b}`],
    bulk('delete', 7),
  ];
  let before = await syncAll();
  let losses = 0;
  for (const call of calls) {
    const told = (await preview(...call)).map(({ name, people, names }: any) => [name, { people, names }]);
    await c.org.ok(...call);
    const after = await syncAll();
    const seen = syncs.flatMap(({ name }, index) => {
      const names = before[index]!.filter((user) => !after[index]!.includes(user)).sort();
      return names.length > 0 ? [[name, { people: before[index]!.length, names }]] : [];
    });
    losses += seen.length;
    expect(Object.fromEntries(told)).toEqual(Object.fromEntries(seen));
    before = after;
  }
  expect(losses).toBeGreaterThan(calls.length);
});

test("a script that borrows the cluster's token does not blind the guard", async () => {
  await guardAt(20);
  const activity = context.server.app.get(TokenActivity);
  activity.synced({ tokenId: c.cluster.id }, { users: 10, address: '192.0.2.7', version: '' });
  expect(await c.cluster.listed()).toMatchObject({
    lastSync: { address: '192.0.2.7' },
    otherSyncs: [{ groups: ['gpu'] }],
  });
  expect((await send(['DELETE', `/groups/${c.gpu.id}`])).status).toBe(409);
});

test('of two changes at once, the second is judged by what the first has left', async () => {
  await guardAt(20);
  const disable = (from: number) =>
    send(['POST', '/users/bulk', { action: 'disable', users: idsOf(c.users.slice(from, from + 2)) }]);
  const answers = await Promise.all([disable(0), disable(2)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
});

test("an add-on's change is guarded, and its query takes confirm", async () => {
  await guardAt(20);
  const call: Call = ['POST', '/purge?prefix=user'];
  expect([(await send(call)).status, (await c.sync()).length]).toEqual([409, 10]);
  expect([(await send(call, 'confirm=true')).status, (await c.sync()).length]).toEqual([201, 0]);
});

test("an add-on's own parameter named preview stays its own", async () => {
  expect(await c.org.ok('POST', '/purge/own?preview=short')).toEqual({ preview: 'short' });
});

test('a preview that cannot be given is refused, and never carried out', async () => {
  const before = await stored();
  const calls: Call[] = [
    ['POST', '/purge?prefix=user&preview=true'],
    ['DELETE', `/scim-tokens/${c.cluster.id}?preview=true`],
    ['PUT', '/scim?preview=true', { enabled: false }],
    ...['preview', 'preview=1', 'preview=TRUE', 'preview=true&preview=false'].map((flag): Call => [
      'DELETE',
      `/groups/${c.gpu.id}?${flag}`,
    ]),
  ];
  for (const call of calls)
    expect(await send(call)).toMatchObject({ status: 400, body: { field: 'preview' } });
  expect((await context.admin.send('POST', '/api/session?preview=true', ADMIN)).status).toBe(400);
  expect([await stored(), (await c.sync()).length]).toEqual([before, 10]);
});

test('an import is guarded over HTTP and on the command line', async () => {
  await guardAt(20);
  const csv = 'userName,active\nuser1,false\nuser2,false\nuser3,false\n';
  const upload = (query: string) =>
    context.admin.send('POST', `${c.org.path}/import${query}`, csv, { 'content-type': 'text/csv' });
  const impact = { consumers: [{ name: 'gpu-cluster', people: 10, removed: 3 }], needsConfirmation: true };
  expect(await upload('?dryRun=true')).toMatchObject({ status: 200, body: { impact } });
  expect(await upload('')).toMatchObject({ status: 409, body: { impact } });

  const file = `${await disposables.folder()}/leavers.csv`;
  await writeFile(file, csv);
  const run = (...flags: string[]) =>
    runCommand(['import', '--org', c.org.name, ...flags, file], { DATABASE_URL: context.database.url });
  const refused = await run();
  expect(refused.stdout + refused.stderr).toMatch(/3 of 10 people from gpu-cluster[^]*--confirm-removals/);
  expect([refused.code, (await c.sync()).length]).toEqual([1, 10]);
  expect([(await run('--confirm-removals')).code, (await c.sync()).length]).toEqual([0, 7]);
});
