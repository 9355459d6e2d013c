import { useDisposables } from '../support/disposables.js';
import { Client } from '../support/http.js';
import { ADMIN, createOrganization, ScimClient } from '../support/organization.js';
import { MIGRATIONS } from '../../src/platform/database/data-source.js';

/** As behind a load balancer: one public origin, any instance. */
const PUBLIC_URL = 'http://directory.example';

const make = useDisposables(afterAll);
let database: Awaited<ReturnType<typeof make.database>>;
let servers: Awaited<ReturnType<typeof make.server>>[];
let admin: Client;

const clientOf = (index: number, cookie?: string) =>
  Object.assign(new Client(servers[index]!.url, { origin: PUBLIC_URL }), { cookie });

async function organizationOnBoth() {
  const organization = await createOrganization(admin);
  const scims = servers.map(({ url }) => new ScimClient(url, organization.name, organization.token));
  const statuses = () => Promise.all(scims.map(async (scim) => (await scim.get('/Users')).status));
  return { ...organization, scims, statuses };
}

beforeAll(async () => {
  database = await make.database();
  // Both get as far as the first table and go on from there at the same moment.
  const gate = await make.lock(database.url, 'CREATE TABLE migrations ()');
  const starting = Promise.all([0, 1].map(() => make.server({ DATABASE_URL: database.url, PUBLIC_URL })));
  await gate.blocks(2);
  await gate.query('ROLLBACK');
  servers = await starting;
  admin = clientOf(0);
  await admin.ok('POST', '/api/session', ADMIN);
});

test('two that start together on an empty database migrate it once and make one admin', async () => {
  expect(await database.sql('SELECT FROM migrations')).toHaveLength(MIGRATIONS.length);
  expect(await database.sql('SELECT admin_name FROM accounts')).toEqual([{ admin_name: ADMIN.username }]);
});

test('a session begun on one is good on the other, and ends on both', async () => {
  const here = clientOf(0);
  await here.ok('POST', '/api/session', ADMIN);
  const { cookie } = here;
  await clientOf(1, cookie).ok('GET', '/api/organizations');
  await clientOf(1, cookie).ok('DELETE', '/api/session');
  expect((await clientOf(0, cookie).get('/api/organizations')).status).toBe(401);
});

test('failed sign-ins are counted across both', async () => {
  const statuses: number[] = [];
  for (let attempt = 0; attempt < 12; attempt++) {
    const guess = { username: 'somebody', password: `guess number ${attempt}` };
    statuses.push((await clientOf(attempt % 2).send('POST', '/api/session', guess)).status);
  }
  expect(statuses).toEqual([...Array(10).fill(401), 429, 429]);
});

test('the SCIM switch and a revocation hold on both from the next request', async () => {
  const { ok, tokenId, statuses } = await organizationOnBoth();
  expect(await statuses()).toEqual([200, 200]);
  await ok('PUT', '/scim', { enabled: false });
  expect(await statuses()).toEqual([403, 403]);
  await ok('PUT', '/scim', { enabled: true });
  expect(await statuses()).toEqual([200, 200]);
  await ok('DELETE', `/scim-tokens/${tokenId}`);
  expect(await statuses()).toEqual([401, 401]);
});

test('a change made on one is in the very next answer of the other', async () => {
  const { ok, addUser, addGroup, scims } = await organizationOnBoth();
  const [ada, bob] = [await addUser('ada'), await addUser('bob')];
  const group = await addGroup('staff', [ada, bob]);
  const members = async () => (await scims[1]!.walk('/Groups'))[0].members.map(({ display }: any) => display);
  const users = async () => (await scims[1]!.walk('/Users')).map(({ displayName }) => displayName);
  expect([await users(), await members()]).toEqual([
    ['ada', 'bob'],
    ['ada', 'bob'],
  ]);

  await ok('PATCH', `/users/${ada.id}`, { displayName: 'Ada' });
  await ok('DELETE', `/groups/${group.id}/members/${bob.id}`);
  expect([await users(), await members()]).toEqual([['Ada', 'bob'], ['Ada']]);
  await ok('DELETE', `/users/${ada.id}`);
  expect([await users(), await members()]).toEqual([['bob'], []]);
});

test('users created on both at once get different UIDs', async () => {
  const { path } = await organizationOnBoth();
  const create = (_: unknown, n: number) =>
    clientOf(n % 2, admin.cookie).ok('POST', `${path}/users`, { userName: `user${n}` });
  const users = await Promise.all(Array.from({ length: 40 }, create));
  expect(new Set(users.map(({ posix }) => posix.uid)).size).toBe(40);
});

test.each(['cursor', 'startIndex'])(
  'a walk by %s that changes instance at every page misses nobody while users are deleted',
  async (paging) => {
    const { ok, addUser, scims } = await organizationOnBoth();
    const ids: string[] = [];
    for (let n = 0; n < 10; n++) ids.push((await addUser(`user${n}`)).id);

    let page = 0;
    const balanced: ScimClient = Object.create(scims[0]!);
    balanced.get = (...request) => scims[page % 2]!.get(...request);
    const query = { count: 3, ...(paging === 'cursor' && { cursor: '' }) };
    const seen = await balanced.walk('/Users', query, () => ok('DELETE', `/users/${ids[page++]}`));
    expect(seen.map(({ id }) => id)).toEqual(ids);
  },
);
