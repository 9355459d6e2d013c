import { DataSource } from 'typeorm';
import { EndDates } from '../../src/users/end-dates.js';
import { eventually } from '../support/eventually.js';
import { ScimClient, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const PAST = '2001-03-31T23:00:00.000Z';
const [SPRING, SUMMER, WINTER] = ['03', '07', '12'].map((month) => `2101-${month}-01T00:00:00.000Z`);
const PLAIN = { expires: null, reason: null };

const context = useServer();
let org: TestOrganization;
let [ada, bob, lab]: any[] = [];
beforeEach(async () => {
  org = await context.createOrganization();
  [ada, bob] = [await org.addUser('ada'), await org.addUser('bob')];
  await org.addUser('eve');
  lab = await org.addGroup('lab');
});

const patch = (body: object) => org.send('PATCH', `/groups/${lab.id}/members`, body);
const put = (user: any, body?: unknown) => org.send('PUT', `/groups/${lab.id}/members/${user.id}`, body);
const list = async (query = '') => (await org.ok('GET', `/groups/${lab.id}/members?${query}`)).items;
const members = async () =>
  Object.fromEntries((await list()).map(({ userName, membership }: any) => [userName, membership]));
const records = async (action: string) => (await org.ok('GET', `/audit?action=${action}`)).items;
const served = async (scim = org.scim) =>
  ((await scim.read(`/Groups/${lab.id}`)).members ?? []).map(({ display }: any) => display);
const letPass = (user: any, table = 'memberships') =>
  context.database.sql(
    `UPDATE ${table} SET expires_at = '${PAST}' WHERE user_seq = (SELECT seq FROM users WHERE id = $1)`,
    [user.id],
  );

describe('an end and a reason', () => {
  test('are kept when left out, cleared by null, and recorded', async () => {
    expect((await put(ada, { expires: '2101-03-01T01:00+01:00', reason: 'Thesis' })).status).toBe(204);
    expect([(await put(ada)).status, (await put(bob)).status]).toEqual([204, 204]);
    expect(await members()).toEqual({ ada: { expires: SPRING, reason: 'Thesis' }, bob: PLAIN });
    await put(ada, { expires: SUMMER });
    expect((await org.ok('GET', `/users/${ada.id}/groups`)).items).toMatchObject([
      { id: lab.id, membership: { expires: SUMMER, reason: 'Thesis' } },
    ]);
    await put(ada, PLAIN);
    expect((await members()).ada).toEqual(PLAIN);
    expect((await records('membership')).map(({ details }: any) => details).reverse()).toMatchObject([
      { userName: 'ada', expires: SPRING, reason: 'Thesis' },
      { userName: 'bob' },
      { userName: 'ada', expires: { from: SPRING, to: SUMMER } },
      { expires: { from: SUMMER, to: null }, reason: { from: 'Thesis', to: null } },
    ]);
  });

  test('grant nothing if they cannot be understood', async () => {
    for (const [body, field] of [
      [{ expires: PAST }, 'expires'],
      [{ expires: 'tomorrow' }, 'expires'],
      [{ expires: 5 }, 'expires'],
      [{ expiry: SPRING }, 'expiry'],
      [{ reason: 'two\nlines' }, 'reason'],
      [{ reason: 'x'.repeat(257) }, 'reason'],
    ] as const) {
      expect(await put(ada, body)).toMatchObject({ status: 400, body: { field } });
      expect(await patch({ add: ['ada'], ...body })).toMatchObject({ status: 400, body: { field } });
      expect(await patch({ add: ['bob'], addEach: [{ user: 'ada', ...body }] })).toMatchObject({
        status: 400,
        body: { field: expect.stringContaining(field) },
      });
    }
    // As `curl -d` sends it without a Content-Type of its own.
    const asForm = await context.admin.send(
      'PUT',
      `${org.path}/groups/${lab.id}/members/${ada.id}`,
      JSON.stringify({ expires: SPRING }),
      { 'content-type': 'application/x-www-form-urlencoded' },
    );
    expect(asForm.status).toBe(400);
    for (const body of [
      { expires: SPRING },
      { remove: ['ada'], expires: SPRING },
      { addEach: [{ user: 'ada' }, { user: ada.id }] },
      { add: ['ada'], addEach: [{ user: 'ada' }] },
      { addEach: [{ user: 'ada' }], remove: ['ada'] },
      { extend: 'all' },
      { extend: 'all', add: ['ada'], expires: SPRING },
    ]) {
      expect([body, (await patch(body)).status]).toEqual([body, 400]);
    }
    expect(await members()).toEqual({});
  });

  test('can be given for a list, and for each person in it', async () => {
    await put(ada);
    const addEach = [
      { user: 'bob', expires: SUMMER },
      { user: 'eve', expires: null, reason: 'Tutor' },
    ];
    const body = { add: ['ada'], addEach, expires: SPRING, reason: 'CS101' };
    expect((await patch(body)).body).toEqual({ added: 2, removed: 0, updated: 1 });
    expect((await patch(body)).body).toEqual({ added: 0, removed: 0 });
    expect(await members()).toEqual({
      ada: { expires: SPRING, reason: 'CS101' },
      bob: { expires: SUMMER, reason: 'CS101' },
      eve: { expires: null, reason: 'Tutor' },
    });
    await patch({ remove: ['eve'], reason: 'Left' });
    expect(await records('membership.remove')).toMatchObject([{ details: { reason: 'Left' } }]);
  });

  test('are no change for SCIM', async () => {
    await put(ada);
    const read = () => Promise.all([org.scim.read(`/Users/${ada.id}`), org.scim.read(`/Groups/${lab.id}`)]);
    const before = await read();
    await put(ada, { expires: SPRING, reason: 'Thesis' });
    expect(await read()).toEqual(before);
    await context.database.sql(
      `UPDATE memberships SET user_seq = (SELECT seq FROM users WHERE id = $1)
       WHERE user_seq = (SELECT seq FROM users WHERE id = $2)`,
      [bob.id, ada.id],
    );
    expect([await served(), (await read())[0].groups ?? []]).toEqual([['bob'], []]);
  });
});

test('lists can be filtered and sorted by the end', async () => {
  await patch({
    addEach: [{ user: 'ada' }, { user: 'bob', expires: SUMMER }, { user: 'eve', expires: SPRING }],
  });
  const other = await org.addGroup('other', [ada, bob]);
  for (const [query, names] of [
    ['sort=membershipExpires', 'eve bob ada'],
    ['sort=-membershipExpires&limit=2', 'bob eve'],
    ['membershipExpires=never', 'ada'],
    ['membershipExpires=upcoming', 'bob eve'],
    [`membershipExpiresBefore=${SUMMER}`, 'eve'],
    [`membershipExpires=upcoming&group=${other.id}`, 'bob'],
  ]) {
    expect([query, (await list(query)).map(({ userName }: any) => userName).join(' ')]).toEqual([
      query,
      names,
    ]);
  }
  expect((await org.ok('GET', `/user-ids?group=${lab.id}&membershipExpires=never`)).ids).toEqual([ada.id]);
  expect(await org.send('GET', '/users?sort=membershipExpires')).toMatchObject({ status: 400 });

  await org.ok('PUT', `/groups/${other.id}/members/${bob.id}`, { expires: SPRING });
  const groups = async (query: string) =>
    (await org.ok('GET', `/users/${bob.id}/groups?${query}`)).items.map(
      ({ displayName }: any) => displayName,
    );
  expect(await groups('sort=membershipExpires')).toEqual(['other', 'lab']);
  expect(await groups(`membershipExpiresBefore=${SUMMER}`)).toEqual(['other']);
});

test('extending a group shortens nothing, and gives no end to a member without one unless asked', async () => {
  await patch({
    addEach: [
      { user: 'ada', expires: SPRING, reason: 'CS101' },
      { user: 'bob', expires: WINTER },
      { user: 'eve' },
    ],
  });
  await org.ok('PATCH', `/users/${ada.id}`, { expires: SPRING });
  expect((await patch({ extend: 'ending', expires: SUMMER })).body).toMatchObject({
    updated: 1,
    disabledSooner: 1,
  });
  const extended = { ada: { expires: SUMMER, reason: 'CS101' }, bob: { expires: WINTER, reason: null } };
  expect(await members()).toEqual({ ...extended, eve: PLAIN });
  expect((await patch({ extend: 'all', expires: SUMMER })).body).toMatchObject({
    updated: 1,
    disabledSooner: 0,
  });
  expect(await members()).toEqual({ ...extended, eve: { expires: SUMMER, reason: null } });
});

describe('a membership whose end comes', () => {
  beforeEach(() => patch({ add: ['ada', 'bob', 'eve'], expires: SPRING, reason: 'CS101' }));

  test('ends once on two instances, and passes the removal guard', async () => {
    await org.ok('POST', '/scim-tokens', { name: 'cluster', groups: [lab.id] });
    await org.ok('POST', '/policies/max-removal-percent', '20');
    const other = await startInstance(context.database.url);
    try {
      await letPass(ada);
      await letPass(bob);
      await Promise.all([context.server, other].map(({ app }) => app.get(EndDates).run()));
      await eventually(async () => expect(await served()).toEqual(['eve']));
    } finally {
      await other.close();
    }
    expect(await records('membership.expire')).toMatchObject(
      ['bob', 'ada'].map((userName) => ({
        actor: { name: 'end date' },
        details: { userName, expires: PAST },
      })),
    );
  });

  test("while no server runs is gone from a server's first answer", async () => {
    await letPass(ada);
    const other = await startInstance(context.database.url);
    try {
      expect(await served(new ScimClient(other.url, org.name, org.token))).toEqual(['bob', 'eve']);
    } finally {
      await other.close();
    }
  });

  test('does not wait for another organization that is busy', async () => {
    const busy = await context.createOrganization();
    const user = await busy.addUser('zoe');
    await busy.addGroup('lab', [user]);
    await letPass(user);
    const { run } = await context.server.app.get(DataSource).transaction(async (manager) => {
      await manager.query('SELECT FROM organizations WHERE name = $1 FOR NO KEY UPDATE', [busy.name]);
      await letPass(ada);
      const run = context.server.app.get(EndDates).run();
      await eventually(async () => expect(await served()).toEqual(['bob', 'eve']));
      return { run };
    });
    await run;
  });

  test('while its group is deleted does not come back, and the others keep their end and reason', async () => {
    await org.ok('DELETE', `/groups/${lab.id}`);
    await letPass(ada, 'deleted_memberships');
    await org.ok('DELETE', `/users/${bob.id}`);
    for (const { id } of [lab, bob]) await org.ok('POST', `/deleted/${id}/restore`);
    const kept = { expires: SPRING, reason: 'CS101' };
    expect(await members()).toEqual({ bob: kept, eve: kept });
    expect(await records('membership.expire')).toEqual([]);
  });
});
