import { randomBytes } from 'node:crypto';
import { jest } from '@jest/globals';
import { Challenges } from '../../src/sessions/passkeys/challenges.js';
import { atLocalhost, Authenticator, clientAt } from '../support/authenticator.js';
import { codeOf, enrol, keyClient, tokenIn } from '../support/credentials.js';
import type { Client } from '../support/http.js';
import { ADMIN, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

const OWN = '/api/session/passkeys';
const password = 'a user password';

const context = useServer();
const browser = (as?: Client) => clientAt(context.url, atLocalhost(context.url), as);
const newDevice = (id?: Buffer<ArrayBuffer>) => new Authenticator(atLocalhost(context.url), id);
const sql = (text: string) => context.database.sql(text);
const signInOptions = () => browser().ok('POST', '/api/auth/passkey/options');
const submit = (credential: unknown) => browser().send('POST', '/api/auth/passkey', { credential });

let org: TestOrganization;
let user: { id: string };
let ada: Client;
let device: Authenticator;
let passkey: { id: string };
beforeEach(async () => {
  await sql('DELETE FROM sign_in_attempts');
  org = await context.createOrganization();
  user = await org.addUser('ada');
  ada = browser(await org.signInAs(user, password));
  device = newDevice();
  passkey = await device.addTo(ada, { password }, 'Laptop');
});
afterEach(() => void jest.restoreAllMocks());

const records = (prefix: string) =>
  sql(`SELECT action, details FROM audit_events
       WHERE target_id = '${user.id}' AND starts_with(action, '${prefix}') ORDER BY id`);

test('a passkey is added, signs in alone, is renamed and is removed, and each step is audited', async () => {
  const other = browser();
  expect((await signInOptions()).allowCredentials).toBeUndefined();
  expect((await device.signIn(other)).body).toMatchObject({ id: user.id, organization: org.name });
  expect((await other.get('/api/session')).body.method).toBe('passkey');
  await ada.ok('PATCH', `${OWN}/${passkey.id}`, { name: '<b>Phone' });
  expect((await ada.ok('GET', OWN)).passkeys).toMatchObject([
    { name: '<b>Phone', host: 'localhost', lastUsedAt: expect.any(String) },
  ]);
  await ada.ok('POST', `${OWN}/${passkey.id}/remove`, { password });
  const after = [await ada.get(OWN), await other.get(OWN), await device.signIn(browser())];
  expect(after.map(({ status }) => status)).toEqual([200, 401, 401]);
  expect(await records('passkey.')).toEqual([
    { action: 'passkey.add', details: { name: 'Laptop' } },
    { action: 'passkey.rename', details: { name: '<b>Phone', formerName: 'Laptop' } },
    { action: 'passkey.remove', details: { name: '<b>Phone' } },
  ]);
  expect(
    await sql(`SELECT action FROM audit_events WHERE actor_id = '${user.id}' AND details ? 'passkey'`),
  ).toEqual([{ action: 'session.sign-in' }]);
});

test('adding and removing need a fresh proof: the password with its code, or one of their own passkeys', async () => {
  const { seed } = await enrol(ada, password);
  const stranger = newDevice();
  await stranger.addTo(browser(context.admin), { password: ADMIN.password });
  for (const path of [`${OWN}/options`, `${OWN}/${passkey.id}/remove`]) {
    for (const [proof, field] of [
      [{}, 'password'],
      [{ password }, 'code'],
      [{ password, code: '000' }, 'code'],
      [{ password: 'wrong', code: codeOf(seed, 1) }, 'password'],
      [await stranger.proof(ada), 'passkey'],
      [{ passkey: device.get(await signInOptions()) }, 'passkey'],
    ] as const)
      expect(await ada.send('POST', path, proof)).toMatchObject({ status: 400, body: { field } });
  }
  await newDevice().addTo(ada, { password, code: codeOf(seed, 1) });
  await newDevice().addTo(ada, await device.proof(ada));
  expect((await device.signIn(browser())).status).toBe(200);
});

test.each([
  [{ verified: false }, /PIN/, /verif/],
  [{ origin: 'https://elsewhere.example' }, /could not be verified/, /origin/],
  [{ rpId: 'elsewhere.example' }, /could not be verified/, /RP ID/],
])('an answer with %j neither signs in nor adds a passkey', async (deviation, signingIn, adding) => {
  expect(await device.signIn(browser(), deviation)).toMatchObject({
    status: 401,
    body: { message: expect.stringMatching(signingIn) },
  });
  const credential = newDevice().create(await ada.ok('POST', `${OWN}/options`, { password }), deviation);
  expect(await ada.send('POST', OWN, { credential })).toMatchObject({
    status: 400,
    body: { message: expect.stringMatching(adding) },
  });
});

describe('a challenge', () => {
  test('works once, on any instance', async () => {
    const second = await startInstance(context.database.url);
    try {
      const credential = device.get(await signInOptions(), { counter: 0 });
      const elsewhere = clientAt(second.url, device.origin);
      expect((await elsewhere.send('POST', '/api/auth/passkey', { credential })).status).toBe(200);
      expect((await submit(credential)).body.message).toMatch(/has been used/);
    } finally {
      await second.close();
    }
    const options = await ada.ok('POST', `${OWN}/options`, { password });
    const both = await Promise.all(
      [1, 2].map(() => ada.send('POST', OWN, { credential: newDevice().create(options) })),
    );
    expect(both.map(({ status }) => status).sort()).toEqual([201, 400]);
  });

  test('expires after five minutes, and cannot be extended', async () => {
    const options = await signInOptions();
    const later = Date.now() + 301_000;
    // The server runs outside Jest's sandbox, and has a Date of its own.
    const { serverDate } = await (globalThis as any).importInWorker(
      'data:text/javascript,export const serverDate = Date',
    );
    jest.spyOn(serverDate, 'now').mockReturnValue(later);
    const extended = Buffer.from(options.challenge, 'base64url')
      .toString()
      .replace(/\.\d+\./, `.${later + 1000}.`);
    for (const challenge of [options.challenge, Buffer.from(extended).toString('base64url')])
      expect((await submit(device.get({ ...options, challenge }))).body.message).toMatch(/has expired/);
  });

  test('is bound to its purpose, its account and its invitation', async () => {
    const options = await ada.ok('POST', `${OWN}/options`, { password });
    const add = async (client: Client, { challenge }: { challenge: string }) =>
      (await client.send('POST', OWN, { credential: newDevice().create({ ...options, challenge }) })).status;
    const invite = async () => tokenIn(await org.ok('POST', `/users/${user.id}/invitation`));
    const invited = await browser().ok('POST', '/api/invitation/passkey/options', { token: await invite() });
    const body = { token: await invite(), credential: newDevice().create(invited) };
    expect([
      await add(ada, await signInOptions()),
      await add(ada, await ada.ok('POST', `${OWN}/proof-options`)),
      await add(ada, invited),
      await add(browser(context.admin), options),
      (await browser().send('POST', '/api/invitation/passkey', body)).status,
      (await submit((await device.proof(ada)).passkey)).status,
    ]).toEqual([400, 400, 400, 400, 400, 401]);
    await ada.ok('PUT', '/api/session/password', { currentPassword: password, newPassword: password });
    expect(await add(ada, options)).toBe(400);
  });

  test('is stored only once it has been answered correctly, and not for long', async () => {
    const count = async () => (await sql('SELECT nonce FROM used_passkey_challenges')).length;
    const before = await count();
    await device.signIn(browser(), { rpId: 'elsewhere.example' });
    expect(await count()).toBe(before);
    await sql(`UPDATE used_passkey_challenges SET used_at = now() - interval '61 minutes'`);
    await device.signIn(browser());
    expect(await count()).toBe(1);
  });
});

test('a passkey is not added if the session ends while the answer is being checked', async () => {
  const credential = newDevice().create(await ada.ok('POST', `${OWN}/options`, { password }));
  jest.spyOn(context.server.app.get(Challenges), 'use').mockImplementation(async () => {
    await browser(ada).ok('DELETE', '/api/session');
    return true;
  });
  expect((await ada.send('POST', OWN, { credential })).status).toBe(401);
  expect(await records('passkey.add')).toHaveLength(1);
});

test('a counter may stay at zero, but one that goes back is refused and audited', async () => {
  const statuses = [];
  for (const counter of [0, 0, 5, 5, 0, 6])
    statuses.push((await device.signIn(browser(), { counter })).status);
  expect(statuses).toEqual([200, 200, 200, 401, 401, 200]);
  const details = { reason: 'passkey counter went back', passkey: 'Laptop' };
  expect(await records('session.sign-in-failed')).toMatchObject([{ details }, { details }]);
});

test('failures are throttled, and those of unknown passkeys do not block a known one', async () => {
  const wrongKey = Object.assign(newDevice(device.id), { userHandle: device.userHandle });
  for (const next of [() => newDevice(), () => wrongKey]) {
    expect((await device.signIn(browser())).status).toBe(200);
    const statuses = [];
    for (let n = 0; n < 11; n++) statuses.push((await next().signIn(browser())).status);
    expect(statuses).toEqual([...Array(10).fill(401), 429]);
  }
});

test('malformed answers are refused, and change nothing', async () => {
  const options = await ada.ok('POST', `${OWN}/options`, { password });
  const spoil = ({ response, ...rest }: { response: object }) =>
    [null, 7, 'AAAA', '\0', {}].flatMap((junk) => [
      junk,
      { ...rest, response: junk },
      { ...rest, response, id: junk },
      ...Object.keys(response).map((key) => ({ ...rest, response: { ...response, [key]: junk } })),
    ]);
  for (const credential of spoil(newDevice().create(options)))
    expect(await ada.send('POST', OWN, { credential })).toMatchObject({
      status: 400,
      body: { field: 'credential' },
    });
  for (const credential of spoil(device.get(await signInOptions()))) {
    await sql('DELETE FROM sign_in_attempts');
    expect([400, 401]).toContain((await submit(credential)).status);
  }
  const tooLong = newDevice(randomBytes(1024)).create(options);
  expect((await ada.send('POST', OWN, { credential: tooLong })).body.message).toMatch(/too long/);
  // Its attestation is not valid, and is not read.
  const credential = newDevice().create(options, { format: 'android-key' });
  for (const name of ['', 'a\0', 'x'.repeat(257)])
    expect((await ada.send('POST', OWN, { name, credential })).body.field).toBe('name');
  await ada.ok('POST', OWN, { credential });
  expect((await ada.ok('GET', OWN)).passkeys).toHaveLength(2);
});

test("an account holds each passkey once and twenty at most, and cannot touch another's", async () => {
  await expect(device.addTo(ada, { password })).rejects.toThrow(/409.*already/);
  for (let n = 1; n < 20; n++) await newDevice().addTo(ada, await device.proof(ada));
  await expect(newDevice().addTo(ada, { password })).rejects.toThrow(/409.*20 passkeys/);
  const other = browser(await org.signInAs(await org.addUser('bob'), password));
  expect((await other.send('PATCH', `${OWN}/${passkey.id}`, { name: 'Mine' })).status).toBe(404);
  expect((await other.send('POST', `${OWN}/${passkey.id}/remove`, { password })).status).toBe(404);
});

test.each([
  ['http://127.0.0.1:3000', /IP address.*PUBLIC_URL/],
  ['http://[::1]', /IP address/],
  ['http://rollcall.example', /plain HTTP.*PUBLIC_URL/],
])('at %s the answer says why passkeys do not work', async (address, reason) => {
  const client = clientAt(context.url, address);
  expect(await client.send('POST', '/api/auth/passkey/options')).toMatchObject({
    status: 409,
    body: { message: expect.stringMatching(reason) },
  });
});

test("after PUBLIC_URL's host changes, old passkeys are kept but neither work nor count", async () => {
  await org.ok('POST', '/policies/enforce-mfa', true);
  const PUBLIC_URL = 'https://rollcall.example';
  const moved = await startInstance(context.database.url, { PUBLIC_URL });
  try {
    const there = (as?: Client) => clientAt(moved.url, PUBLIC_URL, as);
    expect((await device.signIn(there(), { origin: PUBLIC_URL })).status).toBe(401);
    expect((await there(context.admin).ok('GET', `${org.path}/users/${user.id}/sign-in`)).methods).toEqual([
      'password',
    ]);
    const client = there();
    await client.ok('POST', '/api/session', { organization: org.name, username: 'ada', password });
    await new Authenticator(PUBLIC_URL).addTo(client, { password });
    expect((await client.ok('GET', OWN)).passkeys).toMatchObject([
      { host: 'localhost' },
      { host: 'rollcall.example' },
    ]);
  } finally {
    await moved.close();
  }
  expect((await device.signIn(browser())).status).toBe(200);
});

test('with enforce-mfa, a passkey is a second factor that no password or invitation gets round', async () => {
  const script = await keyClient(ada);
  const token = tokenIn(await org.ok('POST', `/users/${user.id}/invitation`));
  await org.ok('POST', '/policies/enforce-mfa', true);
  const credentials = { organization: org.name, username: 'ada', password };
  for (const [client, path, body] of [
    [browser(), '/api/session', credentials],
    [browser(), '/api/invitation/accept', { token, password }],
    [browser(), '/api/invitation/passkey/options', { token }],
    [ada, `${OWN}/options`, { password }],
    [ada, '/api/session/totp', { password, secret: '', code: '' }],
  ] as const) {
    expect(await client.send('POST', path, body)).toMatchObject({
      status: 403,
      body: { message: expect.stringMatching(/yours is a passkey/) },
    });
  }
  const statusOf = async (client: Client) => (await client.get('/api/apikeys')).status;
  expect([await statusOf(ada), await statusOf(script)]).toEqual([403, 200]);
  await device.signIn(ada);
  expect(await statusOf(ada)).toBe(200);

  await org.ok('DELETE', `/users/${user.id}/passkeys/${passkey.id}`);
  const enrolling = browser(await signIn(context.url, credentials));
  expect([await statusOf(enrolling), await statusOf(script)]).toEqual([403, 403]);
  await newDevice().addTo(enrolling, { password });
  expect(await statusOf(enrolling)).toBe(200);
});
