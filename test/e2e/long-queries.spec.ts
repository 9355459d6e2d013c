import { createCluster, type TestCluster } from '../support/consumers.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';

const context = useServer();

const PADDING = '&'.repeat(1000);
const names = (count: number) => Array.from({ length: count }, (_, n) => `g${n}`);

let fixture: TestCluster;
beforeEach(async () => {
  fixture = await createCluster(context);
});

const snapshot = (query: string) =>
  fixture.cluster.scim.http.get(`${fixture.org.path}/posix-snapshot?${query}`);

test('a snapshot takes at most 500 names in each list', async () => {
  for (const parameter of ['groups', 'sudoGroups']) {
    expect((await snapshot(`${parameter}=${names(500).join()}`)).status).toBe(200);
    expect(await snapshot(`${parameter}=${names(501).join()}`)).toMatchObject({
      status: 400,
      body: { field: parameter, message: `The parameter ${parameter} must hold at most 500 names.` },
    });
  }
});

test('a snapshot refuses a broken escape, and an unknown parameter wherever it stands', async () => {
  for (const query of ['groups=%E9', '%E9=gpu', `${PADDING}group=gpu`, '=gpu'])
    expect([query, (await snapshot(query)).status]).toEqual([query, 400]);
});

test('a parameter after 1,000 ampersands still narrows a list', async () => {
  const { org, cluster } = fixture;
  expect((await snapshot(`${PADDING}groups=nosuch`)).text).toMatch(/^[^\n]+\nunknown:nosuch\nend:/);
  const scim = await cluster.scim.http.get(`${cluster.scim.base}/Users?${PADDING}groups=nosuch`);
  expect(scim.body.totalResults).toBe(0);
  expect((await org.ok('GET', `/users?${PADDING}search=nosuch`)).total).toBe(0);
});

test('a preview after 1,000 ampersands or other parameters changes nothing', async () => {
  const { org, users } = fixture;
  expect(await org.ok('DELETE', `/users/${users[0].id}?${PADDING}preview=true`)).toMatchObject({
    preview: true,
  });
  await org.send('DELETE', `/users/${users[0].id}?${names(1000).join('&')}&preview=true`);
  expect((await org.ok('GET', '/users')).total).toBe(10);
});

test('a query of thousands of parameters is refused before it is validated', async () => {
  expect(await fixture.org.send('GET', `/users?${names(20_000).join('&')}`)).toMatchObject({
    status: 400,
    body: { field: 'query' },
  });
});

test('the removal guard skips a stored list that is over the limit, and still guards its token', async () => {
  const { org, users, cluster } = fixture;
  await eventually(async () => {
    const stored = await context.database.sql(
      `UPDATE scim_tokens SET syncs = jsonb_set(syncs, '{0,groups}', $2) WHERE id = $1 AND syncs <> '[]' RETURNING id`,
      [cluster.id, JSON.stringify(['gpu', ...names(4900)])],
    );
    expect(stored).toHaveLength(1);
  });
  await eventually(async () => {
    const { impact } = await org.ok('DELETE', `/users/${users[0].id}?preview=true`);
    expect(impact.consumers).toMatchObject([{ name: 'gpu-cluster', people: 10, removed: 1 }]);
    expect(impact.consumers[0].groups).toBeUndefined();
  });
});
