import { COMMAND_LINE } from '../../src/platform/access/caller.js';
import { OrganizationsService } from '../../src/organizations/organizations.service.js';
import { PasswordsService } from '../../src/sessions/passwords/passwords.service.js';
import { enrol, keyClient, tokenIn } from '../support/credentials.js';
import { everythingStored } from '../support/database.js';
import { Client } from '../support/http.js';
import { signIn, type TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';

const DAY_MS = 86_400_000;

const context = useServer();
let org: TestOrganization;
let user: { id: string };
let ada: Client;
let script: Client;
beforeEach(async () => {
  org = await context.createOrganization();
  user = await org.addUser('ada', { role: 'admin' });
  ada = await org.signInAs(user);
  script = await keyClient(ada, 'HR / nightly');
});

const create = (body: object) => ada.send('POST', '/api/apikeys', body);
const statusOf = async (client: Client) => (await client.get(`${org.path}/users`)).status;

test('a key is shown once, stored as a hash, and works as Bearer or in either half of Basic', async () => {
  const { key, ...shown } = (await create({ title: 'other' })).body;
  expect(key).toMatch(/^rollcall_key_[\w-]{43}$/);
  expect(shown).toEqual({
    id: shown.id,
    title: 'other',
    keyHint: key.slice(-4),
    type: 'platform',
    readOnly: false,
    created: shown.created,
  });
  const basic = (text: string) => `Basic ${Buffer.from(text).toString('base64')}`;
  for (const authorization of [`bearer ${key}`, basic(`${key}:`), basic(key), basic(`ada:${key}`)]) {
    expect(await statusOf(new Client(context.url, { authorization }))).toBe(200);
  }
  const [unused, used] = await ada.ok('GET', '/api/apikeys');
  expect([unused.lastUsedAt, used]).toEqual([undefined, { ...shown, lastUsedAt: expect.any(String) }]);
  expect(await everythingStored(context.database.url)).not.toContain(key);
  expect(await context.admin.ok('GET', '/api/apikeys')).toEqual([]);
});

test("a key lends a cookie no freedom from Origin, and a proxy's own Basic credential is ignored", async () => {
  const post = (authorization: string, origin?: string) =>
    ada.send('POST', `${org.path}/scim-tokens`, { name: 'forged' }, { authorization, origin });
  expect((await post('Bearer rollcall_key_unknown')).status).toBe(401);
  expect((await post(script.headers.authorization!, context.url)).status).toBe(403);
  expect([(await post('Basic YTpi')).status, (await post('Basic YTpi', context.url)).status]).toEqual([
    403, 200,
  ]);
});

test('titles are unique to an owner, and a duration is whole days, as a string or a number', async () => {
  expect(await create({ title: 'hr / NIGHTLY' })).toMatchObject({ status: 409, body: { field: 'title' } });
  for (const duration of [30, '30']) {
    const { created, expiration } = (await create({ title: typeof duration, duration })).body;
    expect(Date.parse(expiration) - Date.parse(created)).toBe(30 * DAY_MS);
  }
  for (const duration of [-1, 1.5, '1.5', 'soon', '1e3', true, 1e9]) {
    expect(await create({ title: 'bad', duration })).toMatchObject({
      status: 400,
      body: { field: 'duration' },
    });
  }
});

test('max-api-key-ttl binds new keys only', async () => {
  await org.ok('POST', '/policies/max-api-key-ttl', 7);
  for (const duration of [undefined, 0, '8'])
    expect((await create({ title: 'long', duration })).status).toBe(400);
  expect([(await create({ title: 'short', duration: 7 })).status, await statusOf(script)]).toEqual([
    200, 200,
  ]);
});

test('a key has the power that its owner has now, until it expires or is revoked', async () => {
  const statuses = [];
  for (const change of [{ role: 'member' }, { role: 'admin', active: false }, { active: true }]) {
    await org.ok('PATCH', `/users/${user.id}`, change);
    statuses.push(await statusOf(script));
  }
  expect(statuses).toEqual([403, 401, 200]);

  const path = `/api/apikeys/${encodeURIComponent('HR / nightly')}`;
  expect((await context.admin.send('DELETE', path)).status).toBe(404);
  const brief = await keyClient(
    await signIn(context.url, { organization: org.name, username: 'ada', password: 'a user password' }),
    'brief',
  );
  await context.database.sql(
    `UPDATE api_keys SET expires_at = now() - interval '1 second' WHERE title = 'brief'`,
  );
  await script.ok('DELETE', path);
  expect([await statusOf(script), await statusOf(brief)]).toEqual([401, 401]);
});

test('keys outlast a change of password, but neither an accepted invitation nor a reset', async () => {
  await ada.ok('PUT', '/api/session/password', {
    currentPassword: 'a user password',
    newPassword: 'a new password',
  });
  await org.ok('POST', `/users/${user.id}/invitation`);
  expect(await statusOf(script)).toBe(200);
  const later = await keyClient(await org.signInAs(user), 'later');
  expect([await statusOf(script), await statusOf(later)]).toEqual([401, 200]);

  const { app } = context.server;
  const tenant = await app.get(OrganizationsService).get(org.name);
  await app.get(PasswordsService).reset(tenant, COMMAND_LINE, 'ada', 'a third password');
  expect(await statusOf(later)).toBe(401);
  const { items } = await org.ok('GET', '/audit?action=api-key.revoke');
  expect(items.map(({ target }: any) => target.name)).toEqual(['later', 'HR / nightly']);
});

test('the nightly import disables leavers, and the audit log names the key', async () => {
  const leaver = await org.addUser('bob');
  const { status } = await script.send(
    'POST',
    `${org.path}/import?deactivateMissing=true&confirm=true`,
    'userName\nada\n',
    {
      'content-type': 'text/csv',
    },
  );
  expect([status, (await org.ok('GET', `/users/${leaver.id}`)).active]).toEqual([200, false]);
  const { items } = await org.ok('GET', '/audit?limit=2');
  expect(items.map(({ actor }: any) => [actor.name, actor.apiKey?.title])).toEqual(
    Array(2).fill(['ada', 'HR / nightly']),
  );
});

describe("no chain of calls with a key reaches an admin's session:", () => {
  const call = async (method: string, route: string, body?: object, client = script) =>
    (await client.send(method, org.path + route, body)).status;

  test("neither an admin's key nor a platform admin's makes, invites, enables, renames or restores one", async () => {
    const [member, away, gone] = [
      await org.addUser('member'),
      await org.addUser('away', { role: 'admin', active: false }),
      await org.addUser('gone', { role: 'admin' }),
    ];
    await org.ok('DELETE', `/users/${gone.id}`);
    const calls: [string, string, object?][] = [
      ['POST', '/users', { userName: 'mallory', role: 'admin' }],
      ['PATCH', `/users/${member.id}`, { role: 'admin' }],
      ['POST', `/users/${user.id}/invitation`],
      ['POST', '/users/bulk', { action: 'invite', users: [member.id, user.id] }],
      ['POST', '/users/bulk', { action: 'enable', users: [away.id] }],
      ['PATCH', `/users/${away.id}`, { active: true }],
      ['PATCH', `/users/${user.id}`, { email: 'mallory@example.org' }],
      ['PATCH', `/users/${user.id}`, { userName: 'mallory' }],
      ['POST', `/deleted/${gone.id}/restore`],
    ];
    for (const client of [script, await keyClient(context.admin)]) {
      for (const [method, route, body] of calls) {
        expect([route, body, await call(method, route, body, client)]).toEqual([route, body, 403]);
      }
    }
  });

  test('an account entered through its link loses every credential when it is made an admin', async () => {
    const [bob, eve] = [await org.addUser('bob'), await org.addUser('eve')];
    const password = 'known to the script';
    const taken = new Client(context.url);
    const token = tokenIn(await script.ok('POST', `${org.path}/users/${bob.id}/invitation`));
    await taken.ok('POST', '/api/invitation/accept', { token, password });
    await taken.ok('PUT', '/api/session/password', { currentPassword: password, newPassword: password });
    const planted = await keyClient(taken);
    await enrol(taken, password);
    const invitedByHand = await org.signInAs(eve);

    for (const { id } of [bob, eve]) await org.ok('PATCH', `/users/${id}`, { role: 'admin' });
    expect([await statusOf(taken), await statusOf(planted), await statusOf(invitedByHand)]).toEqual([
      401, 401, 200,
    ]);
    await expect(signIn(context.url, { organization: org.name, username: 'bob', password })).rejects.toThrow(
      'password or organization is wrong',
    );
    expect(await statusOf(await org.signInAs(bob))).toBe(200);
  });

  test('its links die with it', async () => {
    const token = tokenIn(
      await script.ok('POST', `${org.path}/users/${(await org.addUser('bob')).id}/invitation`),
    );
    await ada.ok('DELETE', `/api/apikeys/${(await ada.ok('GET', '/api/apikeys'))[0].id}`);
    expect((await ada.send('POST', '/api/invitation/inspect', { token })).status).toBe(400);
  });
});

test('a read-only key says so in the list and the audit log, and in its refusals', async () => {
  const { key } = (await create({ title: 'monitor', readOnly: true })).body;
  const monitor = new Client(context.url, { authorization: `Bearer ${key}` });
  expect((await monitor.ok('GET', '/api/apikeys')).map(({ readOnly }: any) => readOnly)).toEqual([
    false,
    true,
  ]);
  const { items } = await monitor.ok('GET', `${org.path}/audit?action=api-key.create`);
  expect(items[0].details.readOnly).toBe(true);
  expect(await monitor.send('POST', `${org.path}/users`, { userName: 'grace' })).toMatchObject({
    status: 403,
    body: { message: expect.stringContaining('read-only') },
  });
});

test("the type that ACTIVATE's client sends is accepted, unless it asks for another kind of key", async () => {
  expect((await create({ title: 'a', duration: '7', type: 'platform' })).body.type).toBe('platform');
  expect(await create({ title: 'b', type: 'ai' })).toMatchObject({ status: 400, body: { field: 'type' } });
});
