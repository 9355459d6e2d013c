import { Housekeeping } from '../../src/platform/database/housekeeping.js';
import { createDatabase, everythingStored } from '../support/database.js';
import { Client, type Headers } from '../support/http.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const PASSWORD = 'a user password';

const context = useServer({ TRUST_PROXY: 'loopback' });
let org: TestOrganization;
let user: { id: string };
let ada: Client;
beforeEach(async () => {
  org = await context.createOrganization();
  user = await org.addUser('Ada', { role: 'admin' });
  ada = await org.signInAs(user, PASSWORD);
});

const post = (path: string, body: object, headers?: Headers) =>
  new Client(context.url).send('POST', path, body, headers);

function attempt(changes: object = {}, address?: string) {
  const body = { organization: org.name, username: 'ada', password: PASSWORD, ...changes };
  return post('/api/session', body, { 'x-forwarded-for': address });
}

const statusOf = async (client: Client) => (await client.get('/api/session')).status;
const setActive = (active: boolean) => org.ok('PATCH', `/users/${user.id}`, { active });

describe('signing in', () => {
  test('tells who one is, whatever the letter case, and sets a guarded cookie for 12 hours', async () => {
    const { status, body, headers } = await attempt({
      username: 'ADA',
      organization: org.name.toUpperCase(),
    });
    const who = { id: user.id, username: 'Ada', displayName: 'Ada', role: 'admin', organization: org.name };
    expect([status, body, await ada.ok('GET', '/api/session')]).toEqual([200, who, who]);
    expect(await context.admin.ok('GET', '/api/session')).toMatchObject({
      role: 'platform-admin',
      organization: null,
    });

    const cookie = /^rollcall_session=[^;]+; Path=\/; Expires=([^;]+); HttpOnly; SameSite=Lax$/;
    const expires = cookie.exec(headers['set-cookie']![0]!)![1]!;
    expect((Date.parse(expires) - Date.parse(headers.date!)) / 3_600_000).toBeCloseTo(12, 1);
  });

  test('fails in one and the same way, whatever was wrong', async () => {
    const other = await context.createOrganization();
    await org.addUser('no-password');
    const answers = await Promise.all(
      [
        { password: 'a wrong password' },
        { username: 'nobody' },
        { username: 'no-password', password: '' },
        { username: 'a\0\ud800' },
        { organization: other.name },
        { organization: 'unknown' },
        { organization: undefined },
        ADMIN,
      ].map((changes) => attempt(changes)),
    );
    await setActive(false);
    for (const { status, text, headers } of [...answers, await attempt()]) {
      expect([status, text, headers['set-cookie']]).toEqual([401, answers[0]!.text, undefined]);
    }
  });

  test('replaces the session that the browser came with', async () => {
    const planted = new Client(context.url, { cookie: ada.cookie });
    await ada.ok('POST', '/api/session', ADMIN);
    expect([await statusOf(planted), await statusOf(ada)]).toEqual([401, 200]);
  });

  test('rests on an Argon2id hash, and the password is stored nowhere', async () => {
    await attempt({ username: PASSWORD });
    const [account] = await context.database.sql('SELECT password_hash FROM accounts WHERE user_id = $1', [
      user.id,
    ]);
    expect(account.password_hash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
    expect(await everythingStored(context.database.url)).not.toContain(PASSWORD);
  });
});

describe('a session ends', () => {
  test('on the server at sign-out', async () => {
    const copy = new Client(context.url, { cookie: ada.cookie });
    expect((await ada.send('DELETE', '/api/session')).status).toBe(204);
    expect([ada.cookie, await statusOf(copy)]).toEqual(['rollcall_session=', 401]);
  });

  test('when its user is disabled, and enabling them does not revive it', async () => {
    await setActive(false);
    expect(await statusOf(ada)).toBe(401);
    await setActive(true);
    expect([await statusOf(ada), (await attempt()).status]).toEqual([401, 200]);
  });

  test('when its user is deleted, and a new user of that name inherits nothing', async () => {
    await org.ok('DELETE', `/users/${user.id}`);
    await org.addUser('Ada');
    expect([await statusOf(ada), (await attempt()).status]).toEqual([401, 401]);
  });

  test('everywhere else when the password is changed', async () => {
    const elsewhere = await signIn(context.url, {
      organization: org.name,
      username: 'ada',
      password: PASSWORD,
    });
    const change = (currentPassword: string, newPassword: string) =>
      ada.send('PUT', '/api/session/password', { currentPassword, newPassword });
    expect(await change('wrong', 'a new password')).toMatchObject({
      status: 400,
      body: { field: 'currentPassword' },
    });
    expect(await change(PASSWORD, 'short')).toMatchObject({ status: 400, body: { field: 'newPassword' } });
    expect(await statusOf(elsewhere)).toBe(200);

    expect((await change(PASSWORD, 'a new password')).status).toBe(204);
    expect([await statusOf(ada), await statusOf(elsewhere)]).toEqual([200, 401]);
    expect([(await attempt()).status, (await attempt({ password: 'a new password' })).status]).toEqual([
      401, 200,
    ]);
  });
});

test('a demotion holds from the next request', async () => {
  expect((await ada.get(`${org.path}/users`)).status).toBe(200);
  await org.ok('PATCH', `/users/${user.id}`, { role: 'member' });
  expect([(await ada.get(`${org.path}/users`)).status, await statusOf(ada)]).toEqual([403, 200]);
});

test('what the database holds of a session is no cookie', async () => {
  const [{ sid }] = await context.database.sql('SELECT sid FROM sessions');
  const cookie = `rollcall_session=${sid}`;
  expect(await everythingStored(context.database.url)).not.toContain(ada.cookie!.split('=')[1]);
  expect(await statusOf(new Client(context.url, { cookie }))).toBe(401);
});

const invite = () => org.ok('POST', `/users/${user.id}/invitation`);
const newLink = async () => new URL((await invite()).url).hash.slice(1);
const inspect = async (token: string) => (await post('/api/invitation/inspect', { token })).status;

describe('an invitation', () => {
  const accept = (token: string, password = 'an invited password') =>
    post('/api/invitation/accept', { token, password });

  test('is a link for three days, which is not stored', async () => {
    const { url, expiration } = await invite();
    const [page, token] = url.split('#');
    expect(page).toBe(`${context.url}/invitation`);
    expect((Date.parse(expiration) - Date.now()) / 3_600_000).toBeCloseTo(72, 1);
    expect((await post('/api/invitation/inspect', { token })).body).toMatchObject({
      username: 'Ada',
      organization: org.name,
    });
    expect(await everythingStored(context.database.url)).not.toContain(token);
  });

  test('survives a refused password, then works once and ends the earlier sessions', async () => {
    const token = await newLink();
    expect(await accept(token, 'short')).toMatchObject({ status: 400, body: { field: 'password' } });
    const answers = await Promise.all([accept(token), accept(token), accept(token)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400]);
    expect([await statusOf(ada), (await attempt({ password: 'an invited password' })).status]).toEqual([
      401, 200,
    ]);
  });

  test('is void once a newer one is made, or the user is disabled', async () => {
    const [older, newer] = [await newLink(), await newLink()];
    expect([await inspect(older), await inspect(newer)]).toEqual([400, 200]);
    await setActive(false);
    expect((await org.send('POST', `/users/${user.id}/invitation`)).status).toBe(409);
    await setActive(true);
    expect(await accept(newer)).toMatchObject({ status: 400, body: { field: 'token' } });
  });

  test('cannot make a platform admin', async () => {
    const answer = await post('/api/setup', {
      token: await newLink(),
      username: 'mallory',
      password: PASSWORD,
    });
    expect(answer).toMatchObject({ status: 400, body: { field: 'token' } });
  });
});

test('expired sessions and links stop working at once; then sessions and counts are deleted, and live ones stay', async () => {
  const { sql } = context.database;
  const token = await newLink();
  await attempt({ password: 'wrong' });
  const account = 'SELECT id FROM accounts WHERE user_id = $1';
  const past = `now() - interval '1 minute'`;
  await sql(`UPDATE sessions SET expire = ${past} WHERE account_id = (${account})`, [user.id]);
  await sql(`UPDATE password_links SET expires_at = ${past}`);
  await sql(`UPDATE sign_in_attempts SET expires_at = ${past}`);
  expect([await statusOf(ada), await inspect(token)]).toEqual([401, 400]);

  user = await org.addUser('bob');
  const live = await newLink();
  await context.server.app.get(Housekeeping).run();
  const expired = await sql(
    `SELECT FROM sessions WHERE expire < now() UNION ALL SELECT FROM sign_in_attempts`,
  );
  expect([expired, await statusOf(context.admin), await inspect(live)]).toEqual([[], 200, 200]);
});

describe('guessing', () => {
  const guess = (address: string, changes: object = {}) =>
    attempt({ password: 'wrong', ...changes }, address);

  async function guesses(count: number, make: (index: number) => ReturnType<typeof guess>) {
    const answers = await Promise.all(Array.from({ length: count }, (_, index) => make(index)));
    return answers.filter(({ status }) => status === 401).length;
  }

  test('stops after ten tries from one address, even made at once, and locks nobody else out', async () => {
    expect(await guesses(15, (index) => guess('192.0.2.1', { username: index % 2 ? 'ada' : 'ADA' }))).toBe(
      10,
    );
    const { status, headers, body } = await attempt({}, '192.0.2.1');
    expect([status, body.message]).toEqual([429, expect.stringContaining('Too many failed sign-ins')]);
    expect(Number(headers['retry-after'])).toBeGreaterThan(600);
    expect((await attempt({}, '192.0.2.2')).status).toBe(200);
    expect((await attempt({ ...ADMIN, organization: null }, '192.0.2.1')).status).toBe(200);

    await context.database.sql('UPDATE sign_in_attempts SET expires_at = now()');
    expect((await attempt({}, '192.0.2.1')).status).toBe(200);
  });

  test('stops in the same way for a name that does not exist', async () => {
    expect(await guesses(12, () => guess('192.0.2.3', { username: 'nobody' }))).toBe(10);
  });

  test('gains nothing from changing address within an IPv6 network', async () => {
    expect(await guesses(12, (index) => guess(`2001:db8::${index + 1}`))).toBe(10);
  });

  test('is forgiven by a success', async () => {
    await guesses(9, () => guess('192.0.2.4'));
    expect((await attempt({}, '192.0.2.4')).status).toBe(200);
    expect(await guesses(2, () => guess('192.0.2.4'))).toBe(2);
  });

  test('from many addresses leaves each one try, which is enough for the owner', async () => {
    expect(await guesses(100, (index) => guess(`198.51.100.${index}`))).toBe(100);
    expect(await guesses(3, () => guess('203.0.113.1'))).toBe(1);
    expect((await attempt({}, '203.0.113.2')).status).toBe(200);
  });

  test('the current password from a signed-in browser is limited too', async () => {
    const body = { currentPassword: 'wrong', newPassword: 'a new password' };
    const answers = await Promise.all(
      Array.from({ length: 11 }, () => ada.send('PUT', '/api/session/password', body)),
    );
    expect(answers.filter(({ status }) => status === 429)).toHaveLength(1);
  });
});

test('the audit log keeps the latest 20 failures of each account, and of unknown names', async () => {
  await attempt({ password: 'wrong' });
  const guess = (index: number) => attempt({ username: `unknown${index}` }, `192.0.2.${100 + index}`);
  await Promise.all(Array.from({ length: 25 }, (_, index) => guess(index)));
  await guess(99);
  const { items } = await org.ok('GET', '/audit?action=session.sign-in-failed');
  expect(items.map(({ target }: any) => target?.name)).toEqual([...Array(20), 'Ada']);
  expect(items[0].actor.address).toBe('192.0.2.199');
});

test('two installations on one host name leave each other signed in', async () => {
  const database = await createDatabase();
  const second = await startInstance(database.url);
  // As a browser keeps cookies: by name, whatever the port.
  const jar = new Map<string, string>();
  async function visit(origin: string, method: string, body?: object) {
    const cookie = [...jar.values()].join('; ');
    const { status, headers } = await new Client(origin, { cookie }).send(method, '/api/session', body);
    for (const line of headers['set-cookie'] ?? []) jar.set(line.split('=')[0]!, line.split(';')[0]!);
    return status;
  }
  const both = async () => [await visit(context.url, 'GET'), await visit(second.url, 'GET')];
  try {
    for (const origin of [context.url, second.url]) await visit(origin, 'POST', ADMIN);
    expect(await both()).toEqual([200, 200]);
    const plain = jar.get('rollcall_session');
    await visit(context.url, 'DELETE');
    expect([await both(), jar.get('rollcall_session')]).toEqual([[401, 200], plain]);
  } finally {
    await second.close();
    await database.drop();
  }
});
