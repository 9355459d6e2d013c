import { COMMAND_LINE } from '../../src/platform/access/caller.js';
import { PasswordsService } from '../../src/sessions/passwords/passwords.service.js';
import { codeOf, enrol, keyClient, newSeed, tokenIn } from '../support/credentials.js';
import { everythingStored } from '../support/database.js';
import { Client } from '../support/http.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const password = 'a user password';

const context = useServer({ TRUST_PROXY: 'loopback' });
let org: TestOrganization;
let user: { id: string };
let ada: Client;
beforeEach(async () => {
  org = await context.createOrganization();
  user = await org.addUser('ada');
  ada = await org.signInAs(user, password);
});

const credentials = () => ({ organization: org.name, username: 'ada', password });
const attempt = (changes: object = {}, client = new Client(context.url)) =>
  client.send('POST', '/api/session', { ...credentials(), ...changes });
const statusWith = async (code?: string) => (await attempt({ code })).status;

test('a factor is on only after the password and a right code, and then ends the other sessions', async () => {
  const elsewhere = await signIn(context.url, credentials());
  const secret = newSeed();
  const right = { secret, password, code: codeOf(secret) };
  for (const wrong of [
    { code: codeOf(secret, 5) },
    { code: '12345é' },
    { password: 'wrong' },
    { secret: 'SHORT' },
  ]) {
    const { status, body } = await ada.send('POST', '/api/session/totp', { ...right, ...wrong });
    expect([status, body.field]).toEqual([400, Object.keys(wrong)[0]]);
  }
  expect(await statusWith()).toBe(200);

  expect((await ada.ok('POST', '/api/session/totp', right)).recoveryCodes).toHaveLength(10);
  expect((await ada.send('POST', '/api/session/totp', right)).status).toBe(409);
  expect((await elsewhere.get('/api/session')).status).toBe(401);
  const asked = await attempt();
  expect([asked.status, asked.body.field, asked.headers['set-cookie']]).toEqual([401, 'code', undefined]);
  expect((await attempt({ password: 'wrong', code: codeOf(secret, 1) })).body.field).toBeUndefined();
  expect([await statusWith(codeOf(secret, 3)), await statusWith(codeOf(secret, 1))]).toEqual([401, 200]);
});

test('no code is accepted twice, not even at once', async () => {
  const { seed, code, recoveryCodes } = await enrol(ada, password);
  expect(await statusWith(code)).toBe(401);
  for (const each of [codeOf(seed, 1).replace(/^.../, '$& '), recoveryCodes[3]!.toUpperCase()]) {
    const statuses = await Promise.all([1, 2, 3].map(() => statusWith(each)));
    expect(statuses.sort()).toEqual([200, 401, 401]);
  }
  expect(await ada.ok('GET', '/api/session/totp')).toMatchObject({ enabled: true, recoveryCodesLeft: 9 });
});

test('the seed is in no answer or record, and recovery codes are not stored', async () => {
  const { seed, recoveryCodes } = await enrol(ada, password);
  await statusWith('000000');
  const shown = JSON.stringify([
    await ada.ok('GET', '/api/session/totp'),
    await org.ok('GET', `/users/${user.id}/totp`),
    await org.ok('GET', '/audit'),
  ]);
  expect(shown).toMatch(/wrong code.*totp\.enable/);
  expect(shown).not.toContain(seed);
  expect((await everythingStored(context.database.url)).replaceAll('-', '')).not.toContain(
    recoveryCodes[0]!.replaceAll('-', ''),
  );
});

test('ten wrong codes block the account, whatever the address or instance', async () => {
  const { seed } = await enrol(ada, password);
  const second = await startInstance(context.database.url, { TRUST_PROXY: 'loopback' });
  const answers = await Promise.all(
    Array.from({ length: 12 }, (_, index) =>
      attempt(
        { code: codeOf(seed, 9) },
        new Client(index % 2 ? second.url : context.url, { 'x-forwarded-for': `192.0.2.${index}` }),
      ),
    ),
  ).finally(() => second.close());
  expect(answers.filter(({ status }) => status === 401)).toHaveLength(10);
  expect(await statusWith(codeOf(seed, 1))).toBe(429);
  await context.database.sql('UPDATE sign_in_attempts SET expires_at = now()');
  expect(await statusWith(codeOf(seed, 1))).toBe(200);
});

test('an invitation link does not bypass it', async () => {
  const { seed } = await enrol(ada, password);
  const token = tokenIn(await org.ok('POST', `/users/${user.id}/invitation`));
  const accept = (rest: object) =>
    new Client(context.url).send('POST', '/api/invitation/accept', {
      token,
      password: 'a new password',
      ...rest,
    });
  for (const code of [undefined, codeOf(seed, 9)]) {
    expect(await accept({ code })).toMatchObject({ status: 401, body: { field: 'code' } });
  }
  expect((await attempt({ password: 'a new password' })).body.field).toBeUndefined();
  const code = codeOf(seed, 1);
  expect([(await accept({ code, password: 'short' })).status, (await accept({ code })).status]).toEqual([
    400, 200,
  ]);
  expect((await attempt({ password: 'a new password' })).body.field).toBe('code');
});

test('turning it off takes the password and a code', async () => {
  const { recoveryCodes } = await enrol(ada, password);
  const disable = (changes: object) =>
    ada.send('POST', '/api/session/totp/disable', { password, code: recoveryCodes[0], ...changes });
  expect((await disable({ password: 'wrong' })).body.field).toBe('password');
  expect((await disable({ code: '' })).body.field).toBe('code');
  expect([await statusWith(), (await disable({})).status, await statusWith()]).toEqual([401, 204, 200]);
});

test("an admin resets a member's, but only a platform admin resets an admin's", async () => {
  const admin = await org.signInAs(await org.addUser('boss', { role: 'admin' }));
  const reset = async (client: Client) =>
    (await client.send('DELETE', `${org.path}/users/${user.id}/totp`)).status;
  await enrol(ada, password);
  expect([await reset(admin), (await ada.get('/api/session')).status, await statusWith()]).toEqual([
    204, 401, 200,
  ]);

  await enrol(await signIn(context.url, credentials()), password);
  await org.ok('PATCH', `/users/${user.id}`, { role: 'admin' });
  expect([await reset(admin), await statusWith()]).toEqual([403, 401]);
  expect([await reset(context.admin), await statusWith()]).toEqual([204, 200]);
});

test('a platform admin can have one, which resetting the password removes', async () => {
  const link = await context.admin.ok('POST', '/api/platform-admins', { username: 'grace' });
  const grace = new Client(context.url);
  await grace.ok('POST', '/api/invitation/accept', { token: tokenIn(link), password });
  await enrol(grace, password);
  const hers = { organization: null, username: 'grace' };
  expect((await attempt(hers)).body.field).toBe('code');
  await context.server.app.get(PasswordsService).reset(null, COMMAND_LINE, 'grace', password);
  expect((await attempt(hers)).status).toBe(200);
});

test('under enforce-mfa, sessions and keys open nothing until their owner has enrolled', async () => {
  const key = await keyClient(ada);
  const own = () =>
    Promise.all([ada, key].map(async (client) => (await client.get(`${org.path}/users/${user.id}`)).status));
  await org.ok('POST', '/policies/enforce-mfa', true);
  expect(await own()).toEqual([403, 403]);
  expect([
    (await attempt()).body.mustEnrol,
    (await attempt({ ...ADMIN, organization: null })).body.mustEnrol,
  ]).toEqual([true, undefined]);
  await enrol(ada, password);
  expect([await own(), (await ada.ok('GET', '/api/session')).mustEnrol]).toEqual([[200, 200], undefined]);
});

test('enforce-mfa asks nothing of a session from single sign-on, nor of its keys', async () => {
  await org.ok('POST', '/policies/enforce-mfa', true);
  await context.database.sql(
    `UPDATE sessions SET method = 'sso' FROM accounts a WHERE a.id = account_id AND user_id = $1`,
    [user.id],
  );
  expect((await (await keyClient(ada)).get(`${org.path}/users/${user.id}`)).status).toBe(200);
});
