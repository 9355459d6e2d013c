import { parse } from 'csv-parse/sync';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();

const list = async (org: TestOrganization, query: Record<string, string>) =>
  (await org.ok('GET', `/audit?${new URLSearchParams(query)}`)).items;
const actions = async (org: TestOrganization, query: Record<string, string>) =>
  (await list(org, query)).map(({ action }: any) => action).reverse();

test('target finds all about a purged user by their id, or by any name or UID that they had', async () => {
  const [org, other] = [await context.createOrganization(), await context.createOrganization()];
  await other.addUser('Zoë', { posix: { uid: 5001 } });
  const user = await org.addUser('Zoë', { posix: { username: 'first', uid: 5001 } });
  const group = await org.addGroup('Lab', [user, await org.addUser('bystander')]);
  await org.ok('PATCH', `/users/${user.id}`, {
    userName: 'middle',
    posix: { username: 'second', uid: 5002 },
  });
  await org.ok('PATCH', `/users/${user.id}`, { userName: 'last', posix: { username: 'third', uid: 5003 } });
  await org.ok('DELETE', `/users/${user.id}`);
  await org.ok('DELETE', `/deleted/${user.id}`);

  const expected =
    'user.create membership.add user.update user.update membership.remove user.delete user.purge';
  for (const target of [user.id, 'ZOË', 'middle', 'second', '5001', '5002', '5003'])
    expect([target, (await actions(org, { target })).join(' ')]).toEqual([target, expected]);
  // As for someone who was purged before the access history began.
  await context.database.sql('DELETE FROM user_periods WHERE id = $1', [user.id]);
  for (const target of ['last', 'third', '5003'])
    expect([target, (await actions(org, { target })).join(' ')]).toEqual([target, expected]);

  expect(await actions(org, { search: '5003' })).toEqual(['user.update', 'user.delete']);
  expect(await actions(org, { target: '500' })).toEqual([]);
  expect(await actions(org, { target: 'lab' })).toEqual(await actions(org, { target: group.id }));
  expect(await actions(org, { target: 'lab' })).toHaveLength(4);
});

test('since and until include their own time, and bad values are refused', async () => {
  const org = await context.createOrganization();
  for (const name of ['a', 'b', 'c']) await org.addUser(name);
  const { at } = (await list(org, { target: 'b' }))[0];
  const names = async (query: object) =>
    (await list(org, { action: 'user', ...query })).map(({ target }: any) => target.name);
  expect(await names({ since: at })).toEqual(['c', 'b']);
  expect(await names({ until: at })).toEqual(['b', 'a']);
  for (const query of [
    'since=today',
    'until=2027-02-30',
    'format=pdf',
    'until=2020-01-01&since=2021-01-01',
  ]) {
    const { status, body } = await org.send('GET', `/audit?${query}`);
    expect([status, body.field]).toEqual([400, query.split('=')[0]]);
  }
});

test('the download has every matching record, and no formula', async () => {
  const org = await context.createOrganization();
  await context.database.sql(
    `INSERT INTO audit_events (organization_id, actor_kind, actor_name, action, target_name, details)
     SELECT id, 'user', '@actor', 'user.create', '=name' || n, '{"uid": 1}' FROM organizations, generate_series(1, 2100) n
     WHERE name = $1 ORDER BY n`,
    [org.name],
  );
  const { text, headers } = await org.send('GET', '/audit?format=csv&action=user&search=name&limit=1');
  const rows: any[] = parse(text, { bom: true, columns: true });
  expect(headers['content-disposition']).toBe(`attachment; filename="${org.name}-audit-log.csv"`);
  expect([rows.length, new Set(rows.map(({ id }) => id)).size]).toEqual([2100, 2100]);
  expect(rows[0]).toMatchObject({ actor: "'@actor", target: "'=name2100", details: '{"uid":1}' });
  expect((await context.admin.get('/api/audit?format=csv&target=platform')).text).toContain(
    'platform-admin.create',
  );
});
