import { everythingStored } from '../support/database.js';
import { ScimClient, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const context = useServer();
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const mint = (body: object) => org.send('POST', '/scim-tokens', body);
const listed = async (id: string) =>
  (await org.ok('GET', '/scim-tokens')).find((each: any) => each.id === id);
const statusWith = async (token: string) =>
  (await new ScimClient(context.url, org.name, token).get('/Users')).status;

test('a token is shown once, and only its hash is stored', async () => {
  const { status, body } = await mint({ name: 'cluster' });
  const { token, ...record } = body;
  const secret = /^rollcall_scim_(.+)$/.exec(token)![1]!;
  expect([status, Buffer.from(secret, 'base64url').length]).toEqual([200, 32]);
  expect(record).toEqual({
    id: expect.any(String),
    name: 'cluster',
    created: expect.any(String),
    keyHint: token.slice(-4),
  });
  expect(await listed(record.id)).toEqual(record);
  expect(await statusWith(token)).toBe(200);
  expect(await everythingStored(context.database.url)).not.toContain(secret);
});

test('it expires after its days, or with 0 never', async () => {
  expect((await mint({ name: 'for ever', duration: 0 })).body).toEqual(
    expect.not.objectContaining({ expiration: expect.anything() }),
  );
  const { id, token, created, expiration } = (await mint({ name: 'a month', duration: 30 })).body;
  expect(Date.parse(expiration) - Date.parse(created)).toBe(30 * 86_400_000);
  expect(await statusWith(token)).toBe(200);
  await context.database.sql(
    `UPDATE scim_tokens SET expires_at = now() - interval '1 second' WHERE id = $1`,
    [id],
  );
  expect([await statusWith(token), (await listed(id)).name]).toEqual([401, 'a month']);
});

test.each([-1, 1.5, '30', 36_501, 1e21])('a duration of %j is refused', async (duration) => {
  expect(await mint({ name: 'cluster', duration })).toMatchObject({
    status: 400,
    body: { field: 'duration' },
  });
});

test('its name is plain text, and unique in the organization until it is revoked', async () => {
  const { id } = (await mint({ name: 'Größe' })).body;
  expect(await mint({ name: 'GRÖSSE' })).toMatchObject({ status: 409, body: { field: 'name' } });
  for (const name of [undefined, '', 'a\nb'])
    expect(await mint({ name })).toMatchObject({ status: 400, body: { field: 'name' } });
  await (await context.createOrganization()).ok('POST', '/scim-tokens', { name: 'Größe' });
  await org.ok('DELETE', `/scim-tokens/${id}`);
  expect((await mint({ name: 'Größe' })).status).toBe(200);
});

test('a revocation happens once, holds for the very next request, and spares other tokens', async () => {
  const { id, token } = (await mint({ name: 'old' })).body;
  expect(await statusWith(token)).toBe(200);
  const answers = await Promise.all([1, 2, 3, 4].map(() => org.send('DELETE', `/scim-tokens/${id}`)));
  expect(answers.map(({ status }) => status).sort()).toEqual([204, 404, 404, 404]);
  expect([await statusWith(token), await statusWith(org.token), await listed(id)]).toEqual([
    401,
    200,
    undefined,
  ]);
});

test('it outlives the admin who made it', async () => {
  const maker = await org.addUser('maker', { role: 'admin' });
  const { token } = await (await org.signInAs(maker)).ok('POST', `${org.path}/scim-tokens`, { name: 'kept' });
  await org.ok('DELETE', `/users/${maker.id}`);
  expect(await statusWith(token)).toBe(200);
});

test('a limit names existing groups of the organization, and is never empty', async () => {
  const { id } = await org.addGroup('Lab');
  const foreign = await (await context.createOrganization()).addGroup('Lab');
  for (const groups of [[], null, id, [id, foreign.id], [id, 'Lab'], [''], [7]])
    expect(await mint({ name: 'lab', groups })).toMatchObject({ status: 400, body: { field: 'groups' } });
  const { body } = await mint({ name: 'lab', groups: [id, id.toUpperCase()] });
  expect(body).toMatchObject({ groups: [id], groupNames: ['Lab'] });
  await org.ok('DELETE', `/groups/${id}`);
  expect(await listed(body.id)).toMatchObject({ groups: [id], groupNames: [] });
});
