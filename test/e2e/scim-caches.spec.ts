import { compareWhileChanging } from '../support/changing-directory.js';
import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import { GROUP_URN, ScimClient, USER_URN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const context = useServer({ LOG_LEVEL: 'silent' });
const sql = (text: string) => context.database.sql(text);
let uncached: Awaited<ReturnType<typeof startInstance>>;

beforeAll(async () => {
  uncached = await startInstance(context.database.url, { SCIM_CACHE_MB: '0', PUBLIC_URL: context.url });
});
afterAll(() => uncached.close());

// As a physical copy comes back: every value as it was, no trigger run, and no trace in the catalog.
const TABLES = ['organizations', 'users', 'groups', 'ssh_keys', 'memberships'];
const forEachTable = (statements: (table: string) => string) => TABLES.map(statements).join(';');
const earlierCopy = {
  save: () =>
    sql(
      forEachTable(
        (table) => `DROP TABLE IF EXISTS old_${table}; CREATE TABLE old_${table} AS TABLE ${table}`,
      ),
    ),
  restore: () =>
    sql(`BEGIN; SET LOCAL session_replication_role = replica;
      ${forEachTable((table) => `DELETE FROM ${table}; INSERT INTO ${table} TABLE old_${table}`)}; COMMIT`),
};

test('a warm server answers as an uncached one, after API writes, raw SQL and going back to a copy', async () => {
  await compareWhileChanging(
    await context.createOrganization(),
    context.database,
    uncached.url,
    earlierCopy,
    50,
  );
});

test('deleting and reinserting thousands of rows shows', async () => {
  const org = await context.createOrganization();
  await addManyUsers(context.database, org.name, 1500);
  const shells = async () =>
    new Set(
      (await org.scim.walk('/Users', { count: 200, attributes: USER_URN })).map(
        (user) => user[USER_URN].sunkLoginShell,
      ),
    );
  expect(await shells()).toEqual(new Set(['/bin/bash']));
  await sql(`CREATE TEMP TABLE u ON COMMIT DROP AS
      SELECT u.* FROM users u JOIN organizations o ON o.id = organization_id WHERE o.name = '${org.name}';
    DELETE FROM users WHERE seq IN (SELECT seq FROM u); UPDATE u SET shell = '/bin/sh'; INSERT INTO users TABLE u`);
  expect(await shells()).toEqual(new Set(['/bin/sh']));
});

test.each([
  ['/Users', { attributes: USER_URN, filter: 'active eq true' }],
  ['/Groups', { attributes: GROUP_URN, excludeInactiveUsers: 'true', includeVirtualUserGroups: 'all' }],
])('each page of a long walk of %s shows the changes to what was read ahead', async (path, query) => {
  const org = await context.createOrganization();
  const users = await addManyUsers(context.database, org.name, 5000);
  await addEveryoneTo(context.database, (await org.addGroup('all')).id);
  const reference = new ScimClient(uncached.url, org.name, org.token);
  let pages = 0;
  for (let cursor = ''; cursor !== undefined; pages++) {
    const [got, expected] = await Promise.all(
      [org.scim, reference].map((client) => client.read(path, { ...query, count: 200, cursor })),
    );
    expect(JSON.stringify(got.Resources)).toBe(JSON.stringify(expected.Resources));
    cursor = got.nextCursor;
    if (![3, 10, 17].includes(pages)) continue;
    const [onNextPage, later] = [users[200 * pages + 250], users[200 * pages + 900]];
    await org.ok('PATCH', `/users/${onNextPage.id}`, { posix: { username: `renamed${pages}` } });
    await org.ok('PATCH', `/users/${later.id}`, { active: false });
  }
  expect(pages).toBeGreaterThanOrEqual(25);
});

test.each([
  ['TRUNCATE ssh_keys'],
  ['TRUNCATE memberships'],
  ['TRUNCATE organizations CASCADE'],
  ['UPDATE users SET seq = -seq'],
  ['UPDATE groups SET seq = -seq'],
])('%s is refused, since nobody could be told of it', async (statement) => {
  const org = await context.createOrganization();
  await Promise.all([org.addUser('ada'), org.addGroup('staff')]);
  await expect(sql(statement)).rejects.toMatchObject({
    message: expect.stringContaining('Rollcall cannot tell its consumers'),
    hint: expect.stringContaining('DELETE'),
  });
});

test.each([
  ['ALTER TABLE ssh_keys DISABLE TRIGGER removed', 'ALTER TABLE ssh_keys ENABLE TRIGGER removed'],
  ['ALTER TABLE users RENAME TO aside', 'ALTER TABLE aside RENAME TO users'],
  [
    'ALTER TABLE scim_tokens RENAME CONSTRAINT scim_tokens_organization TO aside',
    'ALTER TABLE scim_tokens RENAME CONSTRAINT aside TO scim_tokens_organization',
  ],
])('after %s every token gets 503, until that is undone', async (damage, repair) => {
  const org = await context.createOrganization();
  const ada = await org.addUser('ada');
  const stranger = { authorization: 'Bearer rollcall_scim_unknown' };
  const statuses = async () =>
    (
      await Promise.all([
        org.scim.get('/Users'),
        org.scim.get(`/Users/${ada.id}`),
        org.scim.get('/Users', {}, stranger),
      ])
    ).map(({ status }) => status);
  expect(await statuses()).toEqual([200, 200, 401]);
  await sql(damage);
  const meanwhile = await statuses();
  await sql(repair);
  expect([meanwhile, await statuses()]).toEqual([
    [503, 503, 503],
    [200, 200, 401],
  ]);
});

test('a table that is rewritten shows, though no trigger runs', async () => {
  const org = await context.createOrganization();
  await org.addUser('ada', { externalId: 'old-1' });
  const served = async () => (await org.scim.read('/Users')).Resources[0].externalId;
  expect(await served()).toBe('old-1');
  await sql(
    `ALTER TABLE users ALTER external_id TYPE text COLLATE "C" USING replace(external_id, 'old', 'new')`,
  );
  expect(await served()).toBe('new-1');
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
