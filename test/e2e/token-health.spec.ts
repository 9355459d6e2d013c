import { createCluster, type TestCluster } from '../support/consumers.js';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { type Query, ScimClient } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const METRICS_TOKEN = 'a-token-for-the-scraper';
const context = useServer({ METRICS_TOKEN });
const disposables = useDisposables(afterEach);
let c: TestCluster;
beforeEach(async () => {
  c = await createCluster(context);
});

const rowOf = async (id: string) =>
  (await context.database.sql('SELECT * FROM scim_tokens WHERE id = $1', [id]))[0];
const written = (id: string, row: object) =>
  eventually(async () => expect(await rowOf(id)).toMatchObject(row));

const snapshot = async (token: string, query: string) => {
  const url = `${context.url}/api/organizations/${c.org.name}/posix-snapshot?${query}`;
  const response = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
  expect(response.status).toBe(200);
  return response.text();
};

const scrape = async () => {
  const { text } = await context.admin.get('/metrics', { authorization: `Bearer ${METRICS_TOKEN}` });
  return text.split('\n').filter((line) => line.includes(`organization="${c.org.name}"`));
};

test('a finished walk is the last sync, and is up to date until something changes', async () => {
  const lastSync = { at: expect.any(String), users: 10, address: '127.0.0.1', groups: ['gpu'] };
  expect((await c.cluster.listed()).lastSync).toEqual(lastSync);
  expect(await c.cluster.listed()).toMatchObject({ upToDate: true, overdue: false });
  const disable = (index: number) => c.org.ok('PATCH', `/users/${c.users[index].id}`, { active: false });
  await disable(0);
  expect(await c.cluster.listed()).toMatchObject({ lastSync, upToDate: false });
  await c.sync();
  expect(await c.cluster.listed()).toMatchObject({ lastSync: { users: 9 }, upToDate: true });
  await c.cluster.scim.walk('/Users', { groups: 'gpu', count: 5, cursor: '' }, () => disable(1));
  expect(await c.cluster.listed()).toMatchObject({ lastSync: { users: 10 }, upToDate: false });
});

test('machines that share a token but give sudo to different groups each keep a sync record', async () => {
  await c.org.addGroup('ops', [c.users[0]]);
  const { id, token, listed } = await c.addToken('nodes');
  for (const [index, query] of ['groups=gpu', 'groups=gpu&sudoGroups=ops', 'groups=gpu'].entries()) {
    await snapshot(token, query);
    await eventually(async () =>
      expect((await listed()).lastSync?.sudoGroups).toEqual(index === 1 ? ['ops'] : undefined),
    );
  }
  await eventually(async () =>
    expect((await rowOf(id)).syncs.map(({ groups, sudoGroups }: any) => [groups, sudoGroups])).toEqual([
      [['gpu'], undefined],
      [['gpu'], ['ops']],
    ]),
  );
});

describe('warnings', () => {
  const gauges = async () =>
    (await scrape()).flatMap(
      (line) => /_(warnings|unknown_groups)\{.*\} (\d+)/.exec(line)?.slice(1).join(' ') ?? [],
    );

  test('name a group that does not exist and a sync without users, until the mistake is corrected', async () => {
    await c.cluster.scim.walk('/Users', { groups: 'gup' });
    expect(await c.cluster.listed()).toMatchObject({
      unknownGroups: ['gup'],
      warnings: ['It asks for a group that does not exist: gup.', 'Its last sync of gup got no users.'],
    });
    expect(await gauges()).toEqual(['unknown_groups 1', 'warnings 2']);
    await c.sync();
    expect(await c.cluster.listed()).toMatchObject({ unknownGroups: [], warnings: [] });
    expect(await gauges()).toEqual(['unknown_groups 0', 'warnings 0']);
  });

  test('cover one wrong name among right ones, a sudo group, and a group of another organization', async () => {
    await (await context.createOrganization()).addGroup('foreign');
    await snapshot(c.cluster.token, 'groups=GPU users,foreign&sudoGroups=wheel');
    await eventually(async () =>
      expect((await c.cluster.listed()).warnings).toEqual([
        'It asks for groups that do not exist: foreign, wheel.',
      ]),
    );
  });

  test('accept a former name, and notice a deletion before the next sync', async () => {
    await c.org.ok('PATCH', `/groups/${c.gpu.id}`, { posix: { name: 'accelerated' } });
    expect((await c.cluster.listed()).warnings).toEqual([]);
    await c.org.ok('DELETE', `/groups/${c.gpu.id}`);
    expect((await c.cluster.listed()).unknownGroups).toEqual(['gpu']);
  });

  test('cover a second cluster that keeps syncing with the same token', async () => {
    const { id, scim, listed } = await c.addToken('shared');
    const at = Date.now() - 10_000;
    const sync = {
      users: 0,
      address: 'other',
      groups: ['gup'],
      version: '',
      at,
      roundAt: at,
      pauses: [60_000],
    };
    await context.database.sql('UPDATE scim_tokens SET syncs = $2 WHERE id = $1', [
      id,
      JSON.stringify([sync]),
    ]);
    await scim.walk('/Users', { groups: 'gpu' });
    expect(await listed()).toMatchObject({ lastSync: { users: 10 }, unknownGroups: ['gup'] });
  });
});

test('a lookup, a count, an unfinished walk and a walk of the groups are no sync', async () => {
  const { scim, listed } = await c.addToken('script');
  await scim.read(`/Users/${c.users[0].id}`);
  for (const query of [
    { filter: 'userName eq "user1"' },
    { count: 0 },
    { startIndex: 9 },
    { count: 4 },
    { startIndex: 999, sortBy: 'userName' },
  ])
    await scim.read('/Users', query as Query);
  await scim.http.send('HEAD', `${scim.base}/Users`);
  await scim.walk('/Groups');
  expect(await listed()).toMatchObject({ lastUsedAt: expect.any(String) });
  expect(await listed()).not.toHaveProperty('lastSync');
});

test('the last error covers a bad request, SCIM being off, and expiry', async () => {
  const errorAfter = async (query = {}) => {
    await c.cluster.scim.get('/Users', query);
    return (await c.cluster.listed()).lastError;
  };
  expect(await errorAfter()).toBeUndefined();
  expect(await errorAfter({ filter: 'no\u0000such eq "\\ud800"' })).toMatchObject({ status: 400 });
  await written(c.cluster.id, { last_error: { status: 400 } });
  await c.org.ok('PUT', '/scim', { enabled: false });
  expect(await errorAfter()).toEqual({
    at: expect.any(String),
    status: 403,
    reason: expect.stringContaining('off'),
  });
  await context.database.sql('UPDATE scim_tokens SET expires_at = now() WHERE id = $1', [c.cluster.id]);
  expect(await errorAfter()).toMatchObject({ status: 401, reason: expect.stringContaining('expired') });
});

test('times left by a clock that was a year ahead are replaced at the next use', async () => {
  const { id, scim, listed } = await c.addToken('skewed');
  const at = Date.now() + 365 * 86_400_000;
  const sync = { users: 1, address: 'then', version: '', at, roundAt: at, pauses: [] };
  await context.database.sql(
    'UPDATE scim_tokens SET last_used_at = $2, syncs = $3, last_error = $4 WHERE id = $1',
    [id, new Date(at), JSON.stringify([sync]), { at, status: 503, reason: '' }],
  );
  await scim.walk('/Users');
  await written(id, { syncs: [{ users: 10 }], last_error: null });
  expect(Date.parse((await listed()).lastUsedAt)).toBeLessThanOrEqual(Date.now());
});

test('many syncs at once cost a write a second at most, and pages none', async () => {
  const { sql } = context.database;
  const { id, scim } = await c.addToken('nodes');
  await sql(`CREATE TABLE writes (id uuid);
    CREATE FUNCTION note_write() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO writes VALUES (NEW.id); RETURN NULL; END';
    CREATE TRIGGER noted AFTER UPDATE ON scim_tokens FOR EACH ROW EXECUTE FUNCTION note_write()`);
  const writes = async () => (await sql('SELECT FROM writes WHERE id = $1', [id])).length;
  const start = Date.now();
  for (let node = 0; node < 100; node++) await scim.walk('/Users');
  await scim.walk('/Users', { groups: 'last' });
  await eventually(async () => expect((await rowOf(id)).syncs[0].groups).toEqual(['last']));
  const count = await writes();
  expect(count).toBeLessThanOrEqual(1 + Math.ceil((Date.now() - start) / 1000));

  for (let page = 0; page < 10; page++) await scim.read('/Users', { count: 2 });
  await c.cluster.scim.walk('/Users', { groups: 'later' });
  await eventually(async () => expect((await rowOf(c.cluster.id)).syncs[0].groups).toEqual(['later']));
  expect(await writes()).toBe(count);
});

test("a locked row holds up no answer, no connection and no other token's health, and loses nothing", async () => {
  const [locked, other] = [await c.addToken('locked'), await c.addToken('other')];
  const lock = await disposables.lock(
    context.database.url,
    `SELECT FROM scim_tokens WHERE id = '${locked.id}' FOR UPDATE`,
  );
  for (let request = 0; request < 30; request++) await locked.scim.walk('/Users');
  await other.scim.walk('/Users');
  await written(other.id, { syncs: [{ users: 10 }] });
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  expect(await context.database.sql(waiting)).toEqual([]);
  await lock.release();
  await written(locked.id, { syncs: [{ users: 10 }] });
});

test('the last sync before a shutdown is written, for other instances to show', async () => {
  const { token, listed } = await c.addToken('elsewhere');
  const instance = await startInstance(context.database.url);
  const scim = new ScimClient(instance.url, c.org.name, token);
  await scim.walk('/Users');
  await scim.walk('/Users', { groups: 'gpu' });
  await instance.close();
  expect((await listed()).lastSync.groups).toEqual(['gpu']);
});

test('the metrics say the same, and forget a revoked token', async () => {
  await c.cluster.scim.get('/Users', { filter: 'userName eq' });
  const { lastSync, lastError } = await c.cluster.listed();
  const { expiration } = await (await c.addToken('say "hi"', { duration: 1 })).listed();
  const line = (name: string, value: number, token = '"gpu-cluster"') =>
    `rollcall_scim_token_${name}{organization="${c.org.name}",token=${token}} ${value}`;
  const expiry = line('expiry_timestamp_seconds', Date.parse(expiration) / 1000, '"say \\"hi\\""');
  expect(await scrape()).toEqual([
    line('last_sync_timestamp_seconds', Date.parse(lastSync.at) / 1000),
    line('last_sync_users', 10),
    line('last_sync_info', 1, '"gpu-cluster",address="127.0.0.1",groups="gpu"'),
    line('up_to_date', 1),
    line('overdue', 0),
    line('unknown_groups', 0),
    line('warnings', 0),
    line('last_error_timestamp_seconds', Date.parse(lastError.at) / 1000),
    line('last_error_status', 400),
    expiry,
  ]);
  await c.org.ok('DELETE', `/scim-tokens/${c.cluster.id}`);
  expect(await scrape()).toEqual([expiry]);
});
