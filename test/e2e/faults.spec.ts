import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isOutage } from '../../src/platform/database/database-errors.js';
import { createBackup, Database, Settings } from '../../src/index.js';
import { runCommand, spawnCommand } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { Client } from '../support/http.js';
import { ADMIN, createOrganization, openOrganization, signIn, USER_URN } from '../support/organization.js';
import { startInstance } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const make = useDisposables(afterEach);

async function serve(env: Record<string, string>) {
  const server = await make.server(env);
  const admin = await signIn(server.url);
  return { server, admin, acme: await createOrganization(admin, 'acme') };
}

describe('while the database', () => {
  test.each(['down', 'hang'] as const)(
    'fails (%s), all answers are 503, and then it recovers',
    async (fault) => {
      const proxy = make.keep(await startFaultyProxy((await make.database()).url), ({ down }) => down());
      const { server, admin, acme } = await serve({ DATABASE_URL: proxy.url, DATABASE_TIMEOUT_SECONDS: '1' });
      const ada = await acme.addUser('ada');
      // Read once before, so that whatever the server remembers would be there to serve wrongly.
      for (const path of ['/Users', `/Users/${ada.id}`]) await eventually(() => acme.scim.read(path));
      const { etag } = (await acme.scim.get('/Users')).headers;

      proxy[fault]();
      const answers = await Promise.all([
        // More than the pool holds, so that some wait for a connection.
        ...Array.from({ length: 25 }, () => acme.scim.get('/Users')),
        acme.scim.get('/Users', {}, { 'if-none-match': etag }),
        acme.scim.get(`/Users/${ada.id}`),
        acme.scim.get('/Users', { filter: 'userName eq "nobody"' }),
        acme.scim.get('/Groups', { cursor: '' }),
        acme.scim.get('/Users', {}, { authorization: `Bearer ${acme.token.slice(0, -4)}AAAA` }),
      ]);
      for (const { status, headers, body } of answers) {
        expect([status, headers['retry-after'], body.status]).toEqual([503, '5', '503']);
      }
      const others = await Promise.all([
        admin.get('/api/session'),
        acme.send('POST', '/users', { userName: 'bob' }),
        new Client(server.url).send('POST', '/api/session', ADMIN),
        admin.get('/readyz'),
        admin.get('/healthz'),
      ]);
      expect(others.map(({ status }) => status)).toEqual([503, 503, 503, 503, 200]);

      await proxy.heal();
      await eventually(() => admin.ok('GET', '/readyz'));
      await acme.addUser('bob');
      expect((await acme.scim.walk('/Users')).map(({ userName }) => userName)).toEqual(['ada', 'bob']);
    },
  );

  test.each(['down', 'hang'] as const)('fails (%s) in mid-request, that request gets 503', async (fault) => {
    const { url } = await make.database();
    const proxy = make.keep(await startFaultyProxy(url), ({ down }) => down());
    // The read must not time out before the fault comes. A hang lasts three times as long as this.
    const DATABASE_TIMEOUT_SECONDS = fault === 'hang' ? '3' : '60';
    const { admin, acme } = await serve({ DATABASE_URL: proxy.url, DATABASE_TIMEOUT_SECONDS });
    await acme.addUser('ada');
    const gate = await make.lock(url, 'LOCK ssh_keys, memberships');
    const answers = Promise.all([
      acme.scim.get('/Users'),
      acme.send('POST', '/users', { userName: 'bob', sshKeys: [ed25519Key()] }),
    ]);
    await gate.blocks(2);
    proxy[fault]();
    await gate.release();
    expect((await answers).map(({ status }) => status)).toEqual([503, 503]);

    await proxy.heal();
    await eventually(() => admin.ok('GET', '/readyz'));
    expect((await acme.scim.walk('/Users')).map(({ userName }) => userName)).toEqual(['ada']);
    await acme.addUser('bob');
  });

  test('goes away between two statements of a transaction, that counts as an outage too', async () => {
    const proxy = await startFaultyProxy((await make.database()).url);
    const { app } = make.keep(await startInstance(proxy.url), ({ close }) => close());
    const errors: unknown[] = [];
    const note = (error: unknown) => errors.push(error);
    const transaction = app.get(Database).transaction(async (manager) => {
      proxy.down();
      await eventually(() => expect(manager.queryRunner!.isReleased).toBe(true));
      await manager.query('SELECT 1').catch(note);
      await manager.count('users').catch(note);
    });
    await transaction.catch(note);
    expect(errors.map(isOutage)).toEqual([true, true, true]);
  });

  test('is half restored, the admin API, /readyz and a backup refuse too', async () => {
    const { url, sql } = await make.database();
    const server = make.keep(await startInstance(url, { LOG_LEVEL: 'silent' }), ({ close }) => close());
    const admin = await signIn(server.url);
    const acme = await createOrganization(admin);
    const statuses = async () => {
      const reads = ['/users', '/export?format=csv'].map((path) => acme.send('GET', path));
      const others = [acme.send('POST', '/users', { userName: 'ada' }), admin.get('/readyz')];
      return (await Promise.all([...reads, ...others])).map(({ status }) => status);
    };
    const backup = createBackup.bind(null, join(await make.folder(), 'backup'), {
      settings: new Settings({ DATABASE_URL: url }),
    });

    await sql('ALTER TABLE users RENAME CONSTRAINT users_organization TO gone');
    expect(await statuses()).toEqual([503, 503, 503, 503]);
    await expect(backup()).rejects.toThrow('a restore is under way');
    await sql(
      'ALTER TABLE users RENAME CONSTRAINT gone TO users_organization; ALTER TABLE ssh_keys RENAME TO gone',
    );
    expect(await statuses()).toEqual([503, 503, 503, 503]);
    await sql('ALTER TABLE gone RENAME TO ssh_keys');
    expect(await statuses()).toEqual([200, 200, 201, 200]);
  });

  test('hangs, SIGTERM still ends the server', async () => {
    const proxy = make.keep(await startFaultyProxy((await make.database()).url), ({ down }) => down());
    const { server, acme } = await serve({ DATABASE_URL: proxy.url, DATABASE_TIMEOUT_SECONDS: '1' });
    await eventually(() => acme.scim.read('/Users'));
    proxy.hang();
    expect(await server.stop()).toBe(0);
  });
});

test('SIGTERM refuses new connections and finishes the requests under way', async () => {
  const { url } = await make.database();
  const { server, acme } = await serve({ DATABASE_URL: url });
  await acme.addUser('ada');
  // Not users, for which the server's own look at end dates may wait too.
  const gate = await make.lock(url, 'LOCK ssh_keys, memberships');
  const answers = Promise.all([
    acme.scim.get('/Users'),
    acme.send('POST', '/users', { userName: 'bob', sshKeys: [ed25519Key()] }),
  ]);
  await gate.blocks(2);

  server.child.kill('SIGTERM');
  await eventually(() => expect(new Client(server.url).get('/healthz')).rejects.toThrow('ECONNREFUSED'));
  await gate.release();
  const [read, written] = await answers;
  expect([read.status, read.body.Resources[0].userName, written.status]).toEqual([200, 'ada', 201]);
  expect(await server.exited).toBe(0);
});

test('kill -9 of PostgreSQL and then of the server, during writes, loses none that was acknowledged', async () => {
  const env = { DATA_DIR: await make.folder() };
  const { server, acme } = await serve(env);
  const acknowledged: string[] = [];
  const statuses = new Set<number>();
  let count = 0;
  async function writeUntilRefused() {
    while (count < 20_000) {
      const user = { userName: `user${count++}`, sshKeys: [ed25519Key(), ed25519Key()] };
      const answer = await acme.send('POST', '/users', user).catch(() => undefined);
      if (!answer) return;
      statuses.add(answer.status);
      if (answer.status === 201) acknowledged.push(answer.body.id);
      else await eventually(() => acme.ok('GET', '/scim')).catch(() => undefined);
    }
  }
  const writers = Promise.all(Array.from({ length: 4 }, writeUntilRefused));
  const afterMoreWrites = (wanted = acknowledged.length + 30) =>
    eventually(() => expect(acknowledged.length).toBeGreaterThan(wanted));

  await afterMoreWrites();
  process.kill(parseInt(readFileSync(join(env.DATA_DIR, 'postgres', 'postmaster.pid'), 'utf8')), 'SIGKILL');
  await eventually(() => expect(statuses).toContain(503));
  await afterMoreWrites();
  await server.stop('SIGKILL');
  await writers;
  expect(statuses).toEqual(new Set([201, 503]));

  const { scim } = await openOrganization(await signIn((await make.server(env)).url), 'acme');
  const users = await scim.walk('/Users', { count: 200, attributes: USER_URN });
  expect(users.map(({ id }) => id)).toEqual(expect.arrayContaining(acknowledged));
  expect(users.filter((user) => user[USER_URN].sunkSshKeys.length !== 2)).toEqual([]);
});

test('kill -9 during an import leaves no part of it, and the import can be run again', async () => {
  const { url, sql } = await make.database();
  const { acme } = await serve({ DATABASE_URL: url });
  const file = join(await make.folder(), 'people.csv');
  const rows = Array.from({ length: 300 }, (_, n) => `user${n},team${n % 7}\n`);
  writeFileSync(file, `userName,groups\n${rows.join('')}`);
  const command: Parameters<typeof runCommand> = [['import', '--org', 'acme', file], { DATABASE_URL: url }];
  const totals = () =>
    Promise.all(['/Users', '/Groups'].map(async (path) => (await acme.scim.read(path)).totalResults));

  // Memberships come after the users and groups that they join.
  const gate = await make.lock(url, 'LOCK memberships IN SHARE MODE');
  const doomed = spawnCommand(command[0], command[1]!);
  await gate.blocks();
  expect(await sql("SELECT pg_relation_size('users') > 0 AS begun")).toEqual([{ begun: true }]);
  await doomed.stop('SIGKILL');
  await gate.release();
  expect(await totals()).toEqual([0, 0]);

  expect(await runCommand(...command)).toMatchObject({ code: 0 });
  expect(await totals()).toEqual([300, 7]);
});
