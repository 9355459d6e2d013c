import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { runCommand, spawnCommand } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { startFaultyProxy } from '../support/faulty-proxy.js';
import { createOrganization, signIn } from '../support/organization.js';
import { startInstance } from '../support/server.js';

const make = useDisposables(afterEach);

/** The one line that `rollcall serve` says before it gives up. */
async function refusal(env: Record<string, string>) {
  const { code, stdout, stderr } = await runCommand(['serve'], { PORT: '0', ...env });
  expect({ code, stdout, stderr }).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^rollcall: .+\n$/),
  });
  return stderr;
}

test('a taken port is named, and the embedded database is stopped again', async () => {
  const squatter = make.keep(createServer().listen(0, '127.0.0.1'), (server) => server.close());
  await once(squatter, 'listening');
  const PORT = String((squatter.address() as AddressInfo).port);
  const DATA_DIR = await make.folder();
  expect(await refusal({ PORT, DATA_DIR })).toContain(`PORT ${PORT}: the port is already in use`);
  expect(existsSync(join(DATA_DIR, 'postgres', 'PG_VERSION'))).toBe(true);
  expect(existsSync(join(DATA_DIR, 'postgres', 'postmaster.pid'))).toBe(false);
});

test.each([
  ['PORT', 'eighty'],
  ['DATABASE_URL', 'mysql://root:hunter2@127.0.0.1/directory'],
  ['DATABASE_URL', 'postgres://rollcall:hunter2#/@127.0.0.1:port/directory'],
  ['DATABASE_URL', 'postgres://rollcall:hunter2@127.0.0.1:1/directory?sslrootcert=/nowhere/ca.pem'],
  ['DATA_DIR', process.execPath],
])('a bad %s is named, without its password: %s', async (name, value) => {
  const reason = await refusal({ DATA_DIR: await make.folder(), [name]: value });
  expect(reason).toContain(name);
  expect(reason).not.toContain('hunter2');
});

test.each([
  ['down', /Cannot connect to the database: .*ECONNREFUSED/],
  ['hang', /Cannot connect to the database: .*timeout/],
] as const)('a database that is unreachable (%s) is reported', async (fault, reason) => {
  const proxy = make.keep(await startFaultyProxy((await make.database()).url), ({ down }) => down());
  proxy[fault]();
  expect(await refusal({ DATABASE_URL: proxy.url, DATABASE_TIMEOUT_SECONDS: '1' })).toMatch(reason);
});

test('a wrong database password is reported without being repeated', async () => {
  const url = Object.assign(new URL((await make.database()).url), { password: 'hunter2' });
  const reason = await refusal({ DATABASE_URL: url.href });
  expect(reason).toMatch(/Cannot connect to the database: .*authentication failed/);
  expect(reason).not.toContain('hunter2');
});

test("the server's own style of dates and strings changes nothing", async () => {
  const { url, sql } = await make.database();
  const alter = `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET`;
  await sql(
    `${alter} DateStyle = 'SQL, DMY'; ${alter} TimeZone = 'Asia/Kathmandu'; ${alter} standard_conforming_strings = off`,
  );
  const server = make.keep(await startInstance(url), ({ close }) => close());
  const acme = await createOrganization(await signIn(server.url), 'acme');
  const ada = await acme.addUser('ada');
  const { meta } = await acme.scim.read(`/Users/${ada.id}`);
  const [token] = await acme.ok('GET', '/scim-tokens');
  for (const time of [meta.created, token.created])
    expect(Math.abs(Date.parse(time) - Date.now())).toBeLessThan(600_000);
});

test('--host and --port go before HOST and PORT, and the help names the main settings', async () => {
  const env = { HOST: '127.0.0.3', PORT: '1', DATABASE_URL: (await make.database()).url };
  const server = make.keep(spawnCommand(['serve', '--host', '127.0.0.2', '--port', '0'], env), ({ stop }) =>
    stop(),
  );
  const [, url] = await server.printed(/listening on (http:\/\/127.0.0.2:\d{4,})\n/);
  expect((await fetch(`${url}/healthz`)).status).toBe(200);
  expect((await runCommand(['serve', '--help'])).stdout).toMatch(/DATABASE_URL.*PUBLIC_URL/s);
});

test("another program's table in the way is reported, and nothing is created", async () => {
  const { url, sql } = await make.database();
  await sql('CREATE TABLE users ()');
  expect(await refusal({ DATABASE_URL: url })).toContain('"users" already exists');
  expect(await sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).toEqual([
    { tablename: 'users' },
  ]);
});

test('a database newer than the program is refused', async () => {
  const { url, sql } = await make.database();
  await (await startInstance(url)).close();
  await sql("INSERT INTO migrations (timestamp, name) VALUES (4000000000000, 'Future4000000000000')");
  expect(await refusal({ DATABASE_URL: url })).toMatch(/newer than this program.*Future4000000000000/);
});

test('SIGTERM during a migration ends the process and leaves no half schema', async () => {
  const { url, sql } = await make.database();
  const gate = await make.lock(url, 'CREATE TABLE memberships ()');
  const { stop } = spawnCommand(['serve'], { PORT: '0', DATABASE_URL: url });
  await gate.blocks();
  await stop();
  await gate.query('ROLLBACK');
  expect(await sql("SELECT FROM pg_tables WHERE schemaname = 'public'")).toEqual([]);
  await make.server({ DATABASE_URL: url });
});
