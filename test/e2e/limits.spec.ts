import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import {
  ADMIN,
  openOrganization,
  ScimClient,
  signIn,
  type TestOrganization,
} from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';

// Hundreds of requests wait in line here, and none may give up because the machine is slow.
const context = useServer({
  SCIM_REQUESTS_PER_MINUTE: '20',
  TRUST_PROXY: 'loopback',
  DATABASE_TIMEOUT_SECONDS: '100',
});
const { keep, lock } = useDisposables(afterEach);
let org: TestOrganization;
beforeEach(async () => {
  org = await context.createOrganization();
});

const times = <T>(count: number, make: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('a body', () => {
  test.each([
    ['announced', {}],
    ['chunked', { 'content-length': undefined, 'transfer-encoding': 'chunked' }],
  ])('of 1 MiB is read, and one byte more is 413 (%s)', async (_, headers) => {
    const send = (size: number) =>
      context.admin.send('POST', `${org.path}/users`, '{"userName":"ada"}'.padEnd(size), headers);
    expect(await send(2 ** 20 + 1)).toMatchObject({
      status: 413,
      body: { message: 'The body is larger than 1 MiB.' },
    });
    expect((await send(2 ** 20)).status).toBe(201);
  });

  // Unchecked, each of these holds the process or the database for minutes, or overflows the stack.
  const marks = `a${'\u0301'.repeat(250_000)}${'\u0316'.repeat(250_000)}`;
  const manyFields = Object.fromEntries(Array.from({ length: 90_000 }, (_, index) => [`k${index}`, 0]));
  test.each([
    ['very many fields', manyFields, 400, 'body has more than 200 fields'],
    ['very many values', { username: Array(300_000).fill([]) }, 400, 'username holds more than 10000 values'],
    [
      'deep nesting',
      `{"username":${'['.repeat(100_000)}${']'.repeat(100_000)}}`,
      400,
      'username is nested too deeply',
    ],
    ['piled accents in a name', { username: marks, password: '' }, 401, 'is wrong'],
    ['piled accents in a password', { username: 'ada', password: marks }, 401, 'is wrong'],
  ])('with %s is refused', async (_, body, status, message) => {
    const answer = await new Client(context.url).send('POST', '/api/session', body);
    expect([answer.status, answer.body.message]).toEqual([status, expect.stringContaining(message)]);
  });
});

describe('a request that Node cannot read', () => {
  const message = 'The URL and headers together are longer than 256 KiB.';

  test.each([257, 4096])('with a URL or header of %i KiB is told the limit', async (size) => {
    const long = 'a'.repeat(size * 1024);
    expect(await org.scim.get('/Users', { filter: long })).toMatchObject({
      status: 431,
      headers: { 'content-type': 'application/scim+json' },
      body: { status: '431', detail: message },
    });
    const answer = await context.admin.get('/api/session', { 'x-long': long });
    expect(answer).toMatchObject({ status: 431, body: { statusCode: 431, message } });
    expect((await org.scim.get('/Users', { padding: long.slice(0, 255 * 1024) })).status).toBe(200);
  });

  test('with a space in its URL is told so', async () => {
    const socket = connect(Number(new URL(context.url).port), '127.0.0.1');
    socket.write(`GET ${org.scim.base}/Users?filter=active eq true HTTP/1.1\r\nHost: rollcall\r\n\r\n`);
    expect(await text(socket)).toMatch(/^HTTP\/1.1 400 .*spaces and control characters escaped/s);
  });
});

test('a token over its allowance gets 429 with Retry-After, and other tokens go on', async () => {
  const refused = (await times(41, () => org.scim.get('/Users'))).filter(({ status }) => status !== 200);
  // One refusal if a new minute began in between.
  expect(refused.length).toBeGreaterThanOrEqual(1);
  expect(refused.length).toBeLessThanOrEqual(21);
  expect(refused[0]).toMatchObject({
    status: 429,
    headers: { 'retry-after': expect.stringMatching(/^([1-9]|[1-5]\d|60)$/) },
    body: { status: '429', detail: 'This token has sent more than 20 requests in a minute.' },
  });
  expect((await (await openOrganization(context.admin, org.name)).scim.get('/Users')).status).toBe(200);
});

test('a flood of bad tokens and sign-ins locks out no cluster and no admin', async () => {
  const flood = Promise.all([
    times(150, (index) =>
      new ScimClient(context.url, org.name, `${org.token}${index}`, {}, false).get('/Users'),
    ),
    times(60, (index) =>
      new Client(context.url, {}, false).send('POST', '/api/session', {
        username: index % 2 ? ADMIN.username : `user${index}`,
        password: 'a guess',
      }),
    ),
  ]);
  async function carryOn() {
    await org.scim.read('/Users');
    await org.ok('GET', '/users');
    await new Client(context.url, { 'x-forwarded-for': '192.0.2.1' }).ok('POST', '/api/session', ADMIN);
  }
  await carryOn();
  const [tokens, signIns] = await flood;
  await carryOn();
  expect(new Set(tokens.map(({ status }) => status))).toEqual(new Set([401]));
  expect(new Set(signIns.map(({ status }) => status))).toEqual(new Set([401, 429]));
  await context.database.sql('DELETE FROM sign_in_attempts');
});

/** As an import holds it. */
const holdOrganization = () =>
  lock(context.database.url, `SELECT FROM organizations WHERE name = '${org.name}' FOR NO KEY UPDATE`);

test('changes that wait for one organization hold up no other, and no revocation', async () => {
  const gate = await holdOrganization();
  const waiting = times(30, (index) => org.addUser(`user${index}`));
  await gate.blocks();
  await (await context.createOrganization()).addUser('ada');
  await org.ok('DELETE', `/scim-tokens/${org.tokenId}`);
  await gate.release();
  await waiting;
  expect((await org.ok('GET', '/users')).total).toBe(30);
});

test("one organization's slow reads leave the pool to others, and their excess is refused at once", async () => {
  const neighbour = await context.createOrganization();
  const gate = await lock(context.database.url, 'LOCK groups');
  const refused: unknown[] = [];
  const reads = times(210, async () => {
    const { status, headers } = await org.send('GET', '/groups');
    if (status !== 200) refused.push([status, headers['retry-after']]);
  });
  await eventually(() => expect(refused).toEqual(Array(7).fill([429, '2'])));
  await neighbour.ok('GET', '/scim');
  await gate.release();
  await reads;
  expect(refused).toHaveLength(7);
});

test('/readyz answers while both pools are taken', async () => {
  const { url } = keep(await startInstance(context.database.url, { DATABASE_POOL_SIZE: '2' }), ({ close }) =>
    close(),
  );
  const admin = await signIn(url);
  const gate = await lock(context.database.url, 'LOCK scim_walks, sessions');
  const waiting = times(2, () =>
    Promise.all([
      admin.get('/api/session'),
      new ScimClient(url, org.name, org.token).get('/Users', { startIndex: 2 }),
    ]),
  );
  await gate.blocks(4);
  expect((await new Client(url).get('/readyz')).status).toBe(200);
  await gate.release();
  await waiting;
});

test('work that outlasts the time limit gets 503 with Retry-After, and is not done later', async () => {
  const env = { DATABASE_TIMEOUT_SECONDS: '1', LOG_LEVEL: 'silent' };
  const { url } = keep(await startInstance(context.database.url, env), (server) => server.close());
  const admin = await signIn(url);
  const gate = await holdOrganization();
  await gate.query('LOCK TABLE users');
  const answers = await Promise.all([
    new ScimClient(url, org.name, org.token).get('/Users'),
    admin.send('POST', `${org.path}/users`, { userName: 'late' }),
  ]);
  await gate.release();
  for (const answer of answers) {
    expect(answer).toMatchObject({
      status: 503,
      headers: { 'retry-after': '5' },
      text: expect.stringContaining('too busy'),
    });
  }
  expect((await org.ok('GET', '/users')).total).toBe(0);
});
