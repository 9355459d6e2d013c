import { execFileSync, spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { createTemplate } from '../support/template-database.js';

const POSTGRES = '/usr/lib/postgresql/15/bin';
const PGBOUNCER = '/usr/sbin/pgbouncer';

/** Starts Debian's PostgreSQL 15 and PgBouncer in transaction mode, as the server of every test database. */
export default async function setUp() {
  if (![join(POSTGRES, 'initdb'), PGBOUNCER].every(existsSync)) {
    throw new Error('These tests need the Debian packages postgresql-15 and pgbouncer.');
  }
  const folder = mkdtempSync(join(tmpdir(), 'rollcall-test-'));
  // Both refuse to run as root.
  const account = process.getuid() === 0 ? { uid: 65534, gid: 65534 } : {};
  if (account.uid) chownSync(folder, account.uid, account.gid);
  const log = openSync(join(folder, 'log'), 'a');
  const options = { ...account, cwd: folder, env: { LC_ALL: 'C' }, stdio: ['ignore', log, log] };
  const write = (name, text) => writeFileSync(join(folder, name), text);

  const running = [];
  globalThis.stopTestDatabase = async () => {
    for (const { child, exited, signal } of running.reverse()) {
      child.kill(signal);
      await exited;
    }
    rmSync(folder, { recursive: true });
  };
  const password = randomUUID();

  async function start(port, signal, command, args) {
    const child = spawn(command, args, options);
    running.push({ child, exited: once(child, 'exit'), signal });
    const url = `postgres://rollcall:${password}@127.0.0.1:${port}/postgres`;
    for (let attempt = 0; attempt < 300 && child.exitCode === null; attempt++) {
      if (await answers(url)) return url;
      await sleep(100);
    }
    const said = readFileSync(join(folder, 'log'), 'utf8');
    await globalThis.stopTestDatabase();
    throw new Error(`${command} did not start:\n${said}`);
  }

  write('password', password);
  const initdb = '-D data -U rollcall --pwfile=password -A scram-sha-256 -E UTF8 --no-sync';
  execFileSync(join(POSTGRES, 'initdb'), initdb.split(' '), options);
  const direct = await freePort();
  const postgres = `-D data -F -N 300 -h 127.0.0.1 -p ${direct} --unix_socket_directories=`;
  process.env.TEST_DIRECT_URL = await start(
    direct,
    'SIGINT',
    join(POSTGRES, 'postgres'),
    postgres.split(' '),
  );

  const pooled = await freePort();
  write('users', `"rollcall" "${password}"\n`);
  write(
    'pgbouncer.ini',
    `[databases]
* = host=127.0.0.1 port=${direct} auth_user=rollcall
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${pooled}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users
pool_mode = transaction
max_client_conn = 500
; By default a client tends to get the same server connection again, which would hide any reliance on that.
server_round_robin = 1
server_reset_query_always = 1
`,
  );
  process.env.TEST_DATABASE_URL = await start(pooled, 'SIGTERM', PGBOUNCER, ['pgbouncer.ini']);
  // Not through PgBouncer, which would keep a connection open. A database that is in use cannot be copied.
  await createTemplate(process.env.TEST_DIRECT_URL);
}

async function answers(url) {
  const client = new pg.Client(url);
  return client.connect().then(
    () => client.end().then(() => true),
    () => false,
  );
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}
