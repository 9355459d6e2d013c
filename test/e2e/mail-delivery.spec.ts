import { mkdtemp, rm } from 'node:fs/promises';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createBackup, restoreBackup, Settings } from '../../src/index.js';
import { sendMessage } from '../../src/mail/queue/smtp.js';
import { createMigratedDatabase, everythingStored } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import { mailEnv, startSmtpServer, useMailServer } from '../support/mail.js';
import { createOrganization, signIn, type TestOrganization } from '../support/organization.js';
import { startInstance } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useMailServer();
const cleanUps: (() => Promise<unknown>)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

const sendTest = (org: TestOrganization, to: string) => org.ok('POST', '/mail/test', { to });
const latest = async (org: TestOrganization) => (await org.ok('GET', '/mail/messages')).items[0];

async function newDatabase() {
  const database = await createMigratedDatabase();
  cleanUps.push(database.drop);
  return database;
}

async function start(url: string, env: Record<string, string>) {
  const server = await startInstance(url, env);
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= server.close());
  cleanUps.push(close);
  return { url: server.url, close };
}

it("retries a temporary refusal with growing pauses, gives up on a permanent one, and shows only the organization's own", async () => {
  const [org, other] = [await context.createOrganization(), await context.createOrganization()];
  context.smtp().refused.set('later@example.org', 451).set('never@example.org', 550);
  await sendTest(other, 'never@example.org');
  await sendTest(org, 'later@example.org');
  const pause = async () => {
    await context.settle();
    return Date.parse((await latest(org)).nextAttemptAt) - Date.now();
  };
  expect(await pause()).toBeLessThanOrEqual(60_000);
  await context.database.sql(`UPDATE mails SET attempts = 8, next_attempt_at = now() WHERE state = 'queued'`);
  await eventually(async () =>
    expect(Date.parse((await latest(org)).nextAttemptAt) - Date.now()).toBeGreaterThan(600_000),
  );
  expect(await latest(org)).toMatchObject({ state: 'queued', error: expect.stringContaining('451') });

  context.smtp().refused.clear();
  await context.retryNow();
  expect(await context.take('later@example.org')).toHaveLength(1);
  expect((await org.ok('GET', '/mail/messages')).items).toMatchObject([{ state: 'sent', error: null }]);
  expect((await other.ok('GET', '/mail/messages?state=failed')).items).toMatchObject([
    { to: 'never@example.org', attempts: 1, error: expect.stringContaining('550 Refused by the test') },
  ]);
  expect((await context.admin.send('DELETE', `${other.path}?name=${other.name}`)).status).toBe(204);
});

it('sends each mail once from several instances', async () => {
  await start(context.database.url, context.env);
  const org = await context.createOrganization();
  const users = Array.from({ length: 40 }, (_, index) => `many${index}@example.org`);
  await context.admin.send('POST', `${org.path}/import`, Buffer.from(`email\n${users.join('\n')}\n`), {
    'content-type': 'application/octet-stream',
  });
  await org.ok('POST', '/users/bulk', { action: 'invite', users, send: true });
  await context.settle();
  const recipients = context
    .smtp()
    .received.flatMap(({ to }) => to.filter((each) => each.startsWith('many')));
  expect(recipients.sort()).toEqual(users.sort());
});

it('sends to one plain address only, and limits test mails', async () => {
  const org = await context.createOrganization();
  for (const to of [
    'a@example.org,b@example.org',
    'a,b@example.org',
    'x<a@example.org>',
    'a@example.org\nBcc: b',
  ])
    expect((await org.send('POST', '/mail/test', { to })).status).toBe(400);
  const user = await org.addUser('ada', { email: 'a;b@example.org' });
  await org.ok('POST', `/users/${user.id}/ssh-keys`, { key: ed25519Key() });
  await context.settle();
  expect(await latest(org)).toMatchObject({
    state: 'failed',
    error: 'This is not a single, plain email address.',
  });
  for (let count = 0; count < 10; count++) await sendTest(org, 'ten@example.org');
  expect((await org.send('POST', '/mail/test', { to: 'ten@example.org' })).status).toBe(429);
});

it('holds no database connection while the mail server hangs, and sends after a restart but not after a restore', async () => {
  const sockets: Socket[] = [];
  const hanging = createServer({ allowHalfOpen: true }, (socket) =>
    sockets.push(socket.on('error', () => undefined)),
  );
  await new Promise<void>((resolve) => hanging.listen(0, '127.0.0.1', resolve));
  const folder = await mkdtemp(join(tmpdir(), 'rollcall-mail-'));
  cleanUps.push(async () => {
    for (const socket of sockets) socket.destroy();
    hanging.close();
    await rm(folder, { recursive: true });
  });
  const [original, copy] = [await newDatabase(), await newDatabase()];
  const first = await start(original.url, {
    ...mailEnv((hanging.address() as AddressInfo).port),
    DATABASE_POOL_SIZE: '2',
  });
  const org = await createOrganization(await signIn(first.url));
  for (let count = 0; count < 3; count++) await sendTest(org, 'kept@example.org');
  await eventually(() => expect(sockets).toHaveLength(3));
  await org.addUser('ada', { email: 'ending@example.org' });
  await first.close();
  // This reminder is sent after the backup has been made.
  await original.sql(`UPDATE users SET expires_at = now() + interval '7 days' - interval '1 minute'`);
  await original.sql(`BEGIN; SET LOCAL session_replication_role = replica;
    UPDATE users SET created_at = now() - interval '1 year'; UPDATE mails SET next_attempt_at = now(); COMMIT`);
  await createBackup(join(folder, 'backup'), { settings: new Settings({ DATABASE_URL: original.url }) });
  await restoreBackup(join(folder, 'backup'), { settings: new Settings({ DATABASE_URL: copy.url }) });

  const states = async (database: typeof copy) =>
    (await database.sql('SELECT state FROM mails')).map(({ state }) => state);
  await Promise.all([start(original.url, context.env), start(copy.url, context.env)]);
  await eventually(async () => expect(await states(original)).toEqual(Array(4).fill('sent')));
  await eventually(async () => expect(await states(copy)).toEqual(Array(3).fill('cancelled')));
  expect(await context.take('kept@example.org')).toHaveLength(3);
  expect(await context.take('ending@example.org')).toHaveLength(1);
});

it('queues nothing without SMTP_URL, and says why it cannot send', async () => {
  const database = await newDatabase();
  const { url } = await start(database.url, {});
  const org = await createOrganization(await signIn(url));
  const user = await org.addUser('ada', { email: 'ada@example.org' });
  await org.signInAs(user);
  for (const answer of [
    await org.send('POST', `/users/${user.id}/invitation`, { send: true }),
    await org.send('POST', '/users/bulk', { action: 'invite', users: ['ada'], send: true }),
    await org.send('POST', '/mail/test', { to: 'ada@example.org' }),
    await new Client(url).send('POST', '/api/forgotten-password', {
      organization: org.name,
      username: 'ada',
    }),
  ])
    expect([answer.status, answer.body.message]).toEqual([
      400,
      expect.stringContaining('SMTP_URL is not set'),
    ]);
  expect(await database.sql('SELECT FROM mails UNION ALL SELECT FROM reminder_scans')).toEqual([]);
  expect(await everythingStored(database.url)).not.toContain('mailedTo');
});

describe('the credentials', () => {
  const message = {
    to: 'ada@example.org',
    subject: 'Test',
    text: 'http://127.0.0.1/#the-token',
    secret: 'the-token',
  };

  /** `isLoopback: false` applies the rules for a distant server to this one. */
  async function attempt(options: object, isLoopback: boolean, scheme = 'smtp') {
    const passwords: string[] = [];
    const smtp = await startSmtpServer({
      allowInsecureAuth: true,
      onAuth({ password }: any, _session: any, done: any) {
        passwords.push(password);
        done(null, { user: 'user' });
      },
      ...options,
    });
    cleanUps.push(smtp.close);
    const { mail } = new Settings({
      SMTP_URL: `${scheme}://user:se%2Fcret@127.0.0.1:${smtp.port}`,
      MAIL_FROM: 'id@example.org',
    });
    const failure = await sendMessage({ ...mail!, isLoopback }, message, new AbortController().signal);
    return { passwords, reason: failure?.reason };
  }

  it('go to a distant server only over TLS with a valid certificate', async () => {
    const plain = { disabledCommands: ['STARTTLS'] };
    for (const sent of [
      await attempt(plain, true),
      await attempt({}, true),
      await attempt({ secure: true }, true, 'smtps'),
    ])
      expect(sent).toEqual({ passwords: ['se/cret'], reason: undefined });
    expect(await attempt(plain, false)).toEqual({
      passwords: [],
      reason: expect.stringContaining('STARTTLS'),
    });
    for (const refused of [await attempt({}, false), await attempt({ secure: true }, false, 'smtps')])
      expect(refused).toEqual({ passwords: [], reason: expect.stringContaining('certificate') });
  });

  it('and the link are hidden if the mail server quotes them', async () => {
    const onAuth = ({ password }: any, _session: any, done: any) => done(new Error(`Wrong: ${password}`));
    expect((await attempt({ onAuth }, true)).reason).toMatch(/535 Wrong: \[hidden\]$/);
    const onData = (stream: any, _session: any, done: any) =>
      stream.resume().on('end', () => done(new Error(`Spam: ${message.text}`)));
    expect((await attempt({ onData }, true)).reason).toMatch(/Spam: http:\/\/127.0.0.1\/#\[hidden\]$/);
  });
});
