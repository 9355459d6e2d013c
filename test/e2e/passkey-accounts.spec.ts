import { COMMAND_LINE } from '../../src/platform/access/caller.js';
import { OrganizationsService } from '../../src/organizations/organizations.service.js';
import { PasswordsService } from '../../src/sessions/passwords/passwords.service.js';
import { atLocalhost, Authenticator, clientAt } from '../support/authenticator.js';
import { codeOf, enrol, keyClient, tokenIn } from '../support/credentials.js';
import type { Client } from '../support/http.js';
import { CLIENT, useFaultyProvider } from '../support/oidc-providers.js';
import type { TestOrganization } from '../support/organization.js';
import { useServer } from '../support/server.js';
import { messageOf, SSO, Visitor } from '../support/visitor.js';

const OWN = '/api/session/passkeys';
const password = 'a user password';

const provider = useFaultyProvider();
const env: Record<string, string> = {};
beforeAll(() => void (env.OIDC_PRIVATE_ISSUERS = provider.url));
const context = useServer(env);
const browser = (as?: Client) => clientAt(context.url, atLocalhost(context.url), as);
const newDevice = (id?: Buffer<ArrayBuffer>) => new Authenticator(atLocalhost(context.url), id);
const signsIn = async (authenticator: Authenticator) => (await authenticator.signIn(browser())).status;
const invite = async (by = org.admin) =>
  tokenIn(await by.ok('POST', `${org.path}/users/${user.id}/invitation`));
const firstPasskey = async (client: Client) => (await client.ok('GET', OWN)).passkeys[0].id;
const removals = () =>
  context.database.sql(
    `SELECT id FROM audit_events WHERE target_id = '${user.id}' AND action = 'passkey.remove'`,
  );

// Ada has accepted her invitation with a passkey, and has no password.
let org: TestOrganization;
let user: { id: string };
let ada: Client;
let device: Authenticator;
beforeEach(async () => {
  await context.database.sql('DELETE FROM sign_in_attempts');
  org = await context.createOrganization();
  user = await org.addUser('ada');
  device = newDevice();
  ada = await device.accept(browser(), await invite());
});

test('a passkey counts as an accepted invitation, and the only way to sign in cannot be removed', async () => {
  expect((await org.ok('GET', '/users')).items).toMatchObject([{ invitation: 'accepted' }]);
  expect((await org.ok('GET', `/users/${user.id}/sign-in`)).methods).toEqual(['passkey']);
  const remove = async () =>
    ada.send('POST', `${OWN}/${await firstPasskey(ada)}/remove`, await device.proof(ada));
  expect(await remove()).toMatchObject({ status: 409, body: { message: expect.stringMatching(/only way/) } });
  await newDevice().addTo(ada, await device.proof(ada));
  expect((await remove()).status).toBe(204);
});

test('a passkey sets a first password, which then sets up a code, but does not change a password', async () => {
  const set = async (proof: object) =>
    (await ada.send('PUT', '/api/session/password', { newPassword: password, ...proof })).status;
  expect([
    await set({}),
    await set({ currentPassword: '' }),
    await set(await newDevice().proof(ada)),
  ]).toEqual([400, 400, 400]);
  expect([await set(await device.proof(ada)), await set(await device.proof(ada))]).toEqual([204, 400]);
  await enrol(ada, password);
  expect(await signsIn(device)).toBe(200);
});

test('accepting a new invitation, in either way, shuts out whoever used the last one', async () => {
  const script = await keyClient(ada);
  const token = await invite();
  expect(await signsIn(device)).toBe(200);
  const next = newDevice();
  await next.accept(browser(), token);
  await expect(newDevice().accept(browser(), token)).rejects.toThrow(/400.*token/);
  const sessions = [await ada.get('/api/session'), await script.get('/api/session')];
  expect([await signsIn(device), ...sessions.map(({ status }) => status)]).toEqual([401, 401, 401]);
  const client = await org.signInAs(user, password);
  expect(await signsIn(next)).toBe(401);
  expect(await removals()).toHaveLength(2);

  const { seed } = await enrol(client, password);
  await expect(next.accept(browser(), await invite())).rejects.toThrow(/401.*code/);
  await next.accept(browser(), await invite(), codeOf(seed, 1));
  expect((await org.ok('GET', `/users/${user.id}/sign-in`)).methods).toEqual(['passkey']);
});

test('reset-password removes passkeys', async () => {
  const { app } = context.server;
  await app
    .get(PasswordsService)
    .reset(await app.get(OrganizationsService).get(org.name), COMMAND_LINE, 'ada', password);
  expect(await signsIn(device)).toBe(401);
  expect(await removals()).toHaveLength(1);
});

test("an admin removes a member's lost passkey, and only a platform admin an admin's", async () => {
  const admin = await org.signInAs(await org.addUser('grace', { role: 'admin' }));
  const script = await keyClient(ada);
  const path = `${org.path}/users/${user.id}/passkeys`;
  const [{ id }] = await admin.ok('GET', path);
  await org.ok('PATCH', `/users/${user.id}`, { role: 'admin' });
  expect([(await admin.send('DELETE', `${path}/${id}`)).status, await signsIn(device)]).toEqual([403, 200]);
  await org.ok('PATCH', `/users/${user.id}`, { role: 'member' });
  await admin.ok('DELETE', `${path}/${id}`);
  const sessions = [await ada.get('/api/session'), await script.get('/api/session')];
  expect([await signsIn(device), ...sessions.map(({ status }) => status)]).toEqual([401, 401, 401]);
  expect(await removals()).toHaveLength(1);
});

test('a passkey does not work while its user is disabled, past their end date or deleted', async () => {
  for (const [off, on] of [
    [{ active: false }, { active: true }],
    [{ expires: '2020-01-01T00:00:00Z' }, { expires: null, active: true }],
  ]) {
    await org.ok('PATCH', `/users/${user.id}`, off);
    expect((await device.signIn(browser())).body.message).toMatch(/disabled or has expired/);
    await org.ok('PATCH', `/users/${user.id}`, on);
  }
  await org.ok('DELETE', `/users/${user.id}`);
  expect(await signsIn(device)).toBe(401);
  // Someone else's passkey with the same id does not stand in the way of the restore.
  await newDevice(device.id).addTo(browser(await org.signInAs(await org.addUser('bob'), password)), {
    password,
  });
  await org.ok('POST', `/deleted/${user.id}/restore`);
  expect((await device.signIn(browser())).body).toMatchObject({ username: 'ada' });
});

test.each(['the API', 'SQL'])(
  "promotion through %s removes passkeys that an API key's holder may have",
  async (way) => {
    const [first, second] = [newDevice(), newDevice()];
    const holder = await first.accept(browser(), await invite(await keyClient(context.admin)));
    await second.addTo(holder, await first.proof(holder));
    await org.ok('DELETE', `/users/${user.id}`);
    await org.ok('POST', `/deleted/${user.id}/restore`);
    await second.signIn(holder);
    if (way === 'SQL') await context.database.sql(`UPDATE users SET role = 'admin' WHERE id = '${user.id}'`);
    else await org.ok('PATCH', `/users/${user.id}`, { role: 'admin' });
    expect([await signsIn(first), await signsIn(second), (await holder.get(OWN)).status]).toEqual([
      401, 401, 401,
    ]);
  },
);

test('a platform admin with only a passkey is active, and can be the last one', async () => {
  const invited = await context.admin.ok('POST', '/api/platform-admins', { username: 'second' });
  const second = await newDevice().accept(browser(), tokenIn(invited));
  const admins = await second.ok('GET', '/api/platform-admins');
  expect(admins[1]).toMatchObject({ id: invited.id, invitation: 'accepted', hasPasskey: true });
  await second.ok('DELETE', `/api/platform-admins/${admins[0].id}`);
  expect((await second.send('DELETE', `/api/platform-admins/${invited.id}`)).status).toBe(409);
  context.admin.cookie = second.cookie;
});

describe('with single sign-on', () => {
  let method: { id: string };
  beforeEach(async () => {
    method = await org.ok('POST', '/auth-methods/oidc', { name: 'staff', issuer: provider.url, ...CLIENT });
  });

  async function throughProvider(body: object) {
    const { headers } = await new Visitor(context.url).signIn(method, '', body);
    return Object.assign(browser(), {
      cookie: headers['set-cookie']!.find((line) => line.startsWith('rollcall_session='))!.split(';')[0],
    });
  }

  test('only a sign-in that the provider has just repeated is a fresh proof', async () => {
    await expect(device.addTo(await throughProvider({ token: await invite() }), {})).rejects.toThrow(/400/);
    expect(await signsIn(device)).toBe(401);
    provider.faults.idToken = { auth_time: Math.floor(Date.now() / 1000) - 3600 };
    const stale = await new Visitor(context.url).signIn(method, '', { reauthenticate: true });
    expect(messageOf(stale)).toMatch(/did not ask you to sign in again/);
    expect(provider.received.join()).toContain('prompt=login&max_age=300');
    provider.faults = {};
    const fresh = await throughProvider({ reauthenticate: true });
    await device.addTo(fresh, {});
    expect(await signsIn(device)).toBe(200);
    await context.database.sql(
      `UPDATE sessions SET reauthenticated_at = reauthenticated_at - interval '301 s'`,
    );
    await expect(newDevice().addTo(fresh, {})).rejects.toThrow(/400/);
  });

  test('linking a provider takes what earlier releases took, and checks a code that is given', async () => {
    const link = async (client: Client, proof: object) =>
      (await client.send('POST', `${SSO}/link/${method.id}`, proof)).status;
    expect(await link(await throughProvider({ token: await invite() }), {})).toBe(200);

    const bob = await org.signInAs(await org.addUser('bob'), password);
    const { recoveryCodes } = await enrol(bob, password);
    expect(await link(bob, {})).toBe(400);
    expect(await link(bob, { password, code: '000000' })).toBe(400);
    const { cookie } = bob;
    for (const proof of [{ password }, { password, code: recoveryCodes[0] }]) {
      // The answer sets another cookie, and this client keeps only one.
      expect(await link(Object.assign(bob, { cookie }), proof)).toBe(200);
    }
  });

  test('removing a link removes the passkeys that came from it, and no others', async () => {
    expect((await ada.send('POST', `${SSO}/link/${method.id}`, {})).status).toBe(400);
    const visitor = new Visitor(device.origin, ada);
    await visitor.signIn(method, '', await device.proof(ada), 'link');
    const [first, second, holder] = [
      newDevice(),
      newDevice(),
      await throughProvider({ reauthenticate: true }),
    ];
    await first.addTo(holder, {});
    await first.signIn(holder);
    await second.addTo(holder, await first.proof(holder));
    const script = await keyClient(holder);
    const body = { newPassword: password, ...(await second.proof(holder)) };
    expect((await holder.send('PUT', '/api/session/password', body)).status).toBe(403);
    const [link] = await org.ok('GET', `/users/${user.id}/sso-links`);
    await org.ok('DELETE', `/users/${user.id}/sso-links/${link.id}`);
    expect([await signsIn(first), await signsIn(second), await signsIn(device)]).toEqual([401, 401, 200]);
    expect((await script.get('/api/session')).status).toBe(401);
  });

  test('disable-password-login turns passkeys off, and warns about an admin who has only one', async () => {
    await org.ok('PATCH', `/users/${user.id}`, { role: 'admin' });
    const grace = await org.addUser('grace', { role: 'admin' });
    await throughProvider({ token: tokenIn(await org.ok('POST', `/users/${grace.id}/invitation`)) });
    const policy = '/policies/disable-password-login';
    expect((await org.send('POST', policy, true)).body.lockout.admins).toMatchObject([{ userName: 'ada' }]);
    await org.ok('POST', `${policy}?confirm=true`, true);
    expect(await signsIn(device)).toBe(403);
    await expect(newDevice().addTo(ada, await device.proof(ada))).rejects.toThrow(/403.*single sign-on/);
    await expect(newDevice().accept(browser(), await invite())).rejects.toThrow(/403.*single sign-on/);
    await org.ok('DELETE', policy);
    expect(await signsIn(device)).toBe(200);
  });
});
