import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import type { QueryRunner } from 'typeorm';
import { VERSION } from '../../src/platform/config/version.js';
import { MIGRATIONS } from '../../src/platform/database/data-source.js';
import { openEmbeddedDatabase } from '../../src/platform/database/embedded/embedded-database.js';
import { Statistics1797811900000 } from '../../src/platform/database/migrations/1797811900000-statistics.js';
import { createBackup, restoreBackup, Settings } from '../../src/index.js';
import { runCommand, spawnCommand } from '../support/command.js';
import { runSql } from '../support/database.js';
import { useDisposables } from '../support/disposables.js';
import { eventually } from '../support/eventually.js';
import { Client } from '../support/http.js';
import { createOrganization, GROUP_URN, ScimClient, signIn, USER_URN } from '../support/organization.js';
import { startInstance, useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

/** One backup from each release, with what its server answered. KEEP_BACKUP=1 writes this release's, if it is new. */
const KEPT = 'test/e2e/fixtures/backups';
const MEMBER = { organization: 'acme', username: 'zoë', password: 'a member password' };

const source = useServer();
const make = useDisposables(afterEach);
const shared = useDisposables(afterAll);
const on = (url: string) => ({ settings: new Settings({ DATABASE_URL: url }) });

let file: string;
let facts: { token: string; retiredUid: number; directory: object };
let rowsAtBackup: object;

beforeAll(async () => {
  const acme = await source.createOrganization('acme');
  const zoe = await acme.addUser(MEMBER.username, {
    displayName: 'Zoë \\. "N" \\N 𝔘',
    sshKeys: [ed25519Key('laptop'), `from="10.0.0.0/8" ${ed25519Key()}`],
  });
  const off = await acme.addUser('off', { active: false, externalId: '\\.', posix: { uid: 4294967294 } });
  const research = await acme.addGroup('Research', [zoe, off]);
  await acme.ok('PUT', `/groups/${research.id}/members/${zoe.id}`, {
    expires: '2101-07-01',
    reason: 'Thesis',
  });
  await acme.signInAs(zoe, MEMBER.password);
  const gone = await acme.addUser('gone');
  await acme.ok('DELETE', `/users/${gone.id}`);
  facts = { token: acme.token, retiredUid: gone.posix.uid, directory: await readDirectory(acme.scim) };
  // The server notes a sync up to a second later, which must not fall between the backup and the rows read below.
  await eventually(async () =>
    expect(await source.database.sql('SELECT syncs FROM scim_tokens')).toMatchObject([
      { syncs: [{ users: 2 }] },
    ]),
  );

  file = join(await shared.folder(), 'backup');
  expect(await runCommand(['backup', file], { DATABASE_URL: source.database.url })).toEqual({
    code: 0,
    stdout: `Backed up 1 organization, 2 users and 1 group to ${file}\n`,
    stderr: '',
  });
  rowsAtBackup = await everything(source.database.url);
  if (process.env.KEEP_BACKUP) {
    fs.copyFileSync(file, join(KEPT, `${VERSION}.backup`), fs.constants.COPYFILE_EXCL);
    fs.writeFileSync(join(KEPT, `${VERSION}.json`), `${JSON.stringify(facts, null, 2)}\n`);
  }
});

/** Without URLs and versions, which depend on the port and the release. */
async function readDirectory(scim: ScimClient) {
  const users = await scim.walk('/Users', { attributes: USER_URN });
  const groups = await scim.walk('/Groups', { attributes: GROUP_URN });
  const omit = (key: string, value: unknown) =>
    ['location', '$ref', 'version'].includes(key) ? undefined : value;
  return JSON.parse(JSON.stringify({ users, groups }, omit));
}

/** Every row and sequence, and the indexes, constraints and triggers around them. */
async function everything(url: string) {
  const ours = "'public'::regnamespace";
  const queries = [
    "SELECT sequencename, last_value FROM pg_sequences WHERE sequencename !~ '^migrations'",
    "SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'",
    `SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint WHERE connamespace = ${ours}`,
    'SELECT tgrelid::regclass, tgname, tgenabled FROM pg_trigger WHERE NOT tgisinternal',
    ...(await tablesOf(url)).map((name) => `SELECT * FROM ${name}`),
  ];
  const rows = queries.map((query) => `ARRAY(SELECT q::text FROM (${query}) q ORDER BY 1)`);
  const [{ results }] = await runSql(url, `SELECT json_build_array(${rows.join()}) AS results`);
  return Object.fromEntries(queries.map((query, at) => [query, results[at]]));
}

async function tablesOf(url: string): Promise<string[]> {
  const rows = await runSql(url, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
  return rows.map(({ tablename }) => tablename);
}

const serve = async (url: string, env = {}) =>
  make.keep(await startInstance(url, env), ({ close }) => close());
const keptFacts = (release: string) => JSON.parse(fs.readFileSync(join(KEPT, `${release}.json`), 'utf8'));

async function expectServes(server: { url: string }, { token, retiredUid, directory }: typeof facts) {
  const scim = new ScimClient(server.url, 'acme', token);
  expect(await readDirectory(scim)).toMatchObject(directory);
  await signIn(server.url, MEMBER);

  const admin = await signIn(server.url);
  expect((await admin.get('/api/organizations/acme/audit')).text).toContain('"gone"');
  const newcomer = await admin.ok('POST', '/api/organizations/acme/users', { userName: 'newcomer' });
  expect(newcomer.posix.uid).toBeGreaterThan(retiredUid);
  expect((await scim.walk('/Users')).at(-1).id).toBe(newcomer.id);
  await createOrganization(admin);
}

/** A database whose owner has no other privilege, as on a managed service. */
async function plainlyOwnedDatabase() {
  const [role, password] = [`owner_${randomUUID().slice(0, 8)}`, randomUUID()];
  await source.database.sql(`CREATE ROLE ${role} LOGIN PASSWORD '${password}'`);
  make.keep(role, () => source.database.sql(`DROP ROLE ${role}`));
  const database = await make.database();
  const url = Object.assign(new URL(database.url), { username: role, password });
  await database.sql(`ALTER DATABASE ${url.pathname.slice(1)} OWNER TO ${role}`);
  return url.href;
}

test('a backup is for its owner alone, and leaves nothing else behind', () => {
  expect(fs.statSync(file).mode & 0o777).toBe(0o600);
  expect(fs.readdirSync(join(file, '..'))).toEqual(['backup']);
});

test('everything survives the way from external to embedded and on to a database with a plain owner', async () => {
  const folder = await make.folder();
  const embedded = { DATA_DIR: join(folder, 'data') };
  const restored = await runCommand(['restore', file], embedded);
  expect(restored).toMatchObject({ code: 0, stderr: '' });
  expect(restored.stdout).toMatch(/^Restored 1 organization, 2 users and 1 group, as of 20/);
  expect(await runCommand(['backup', join(folder, 'again')], embedded)).toMatchObject({
    code: 0,
    stderr: '',
  });

  const url = await plainlyOwnedDatabase();
  await restoreBackup(join(folder, 'again'), on(url));
  expect(await everything(url)).toEqual(rowsAtBackup);
  await expectServes(await serve(url), facts);
  expect((await createBackup(join(folder, 'again'), on(url))).rows.users).toBe(3);
});

test('the backup of every release so far still restores', async () => {
  const releases = fs.readdirSync(KEPT).flatMap((name) => /^(.*)\.backup$/.exec(name)?.[1] ?? []);
  expect(releases).toEqual(expect.arrayContaining(['0.1.0', 'second-release']));
  for (const release of releases) {
    const { url } = await make.database();
    await restoreBackup(join(KEPT, `${release}.backup`), on(url));
    await expectServes(await serve(url), keptFacts(release));
  }
});

test("an earlier release's backup restores under a running server, which then serves it", async () => {
  const url = await plainlyOwnedDatabase();
  const server = await serve(url);
  await (await signIn(server.url)).ok('POST', '/api/apikeys', { title: 'unused' });
  const kept = keptFacts('0.1.0');
  expect((await new ScimClient(server.url, 'acme', kept.token).get('/Users')).status).toBe(401);
  await runSql(
    url,
    'CREATE FUNCTION own() RETURNS integer RETURN 1; CREATE VIEW everyone AS SELECT id FROM users',
  );
  const asSuperuser = Object.assign(new URL(source.database.url), { pathname: new URL(url).pathname }).href;
  const restore = () => restoreBackup(join(KEPT, '0.1.0.backup'), on(asSuperuser));
  await expect(restore()).rejects.toThrow(/^Nothing was restored: .*other objects depend/);

  await runSql(url, 'DROP VIEW everyone');
  await restore();
  await expectServes(server, kept);
  expect(await runSql(url, 'SELECT own()')).toEqual([{ own: 1 }]);
});

test("the first release's data directory opens whole, with what it allowed and later ones refuse", async () => {
  const dataDir = await make.folder();
  const embedded = make.keep(await openEmbeddedDatabase(dataDir, { durable: false }), ({ close }) => close());
  // Shown no later migration, a restore leaves the database as that release had it.
  const later = MIGRATIONS.splice(1);
  await restoreBackup(join(KEPT, '0.1.0.backup'), on(embedded.url)).finally(() => MIGRATIONS.push(...later));
  const sshKeys = [`expiry-time="tomorrow" ${ed25519Key()}`, `${ed25519Key()} ${ed25519Key()}`];
  await runSql(
    embedded.url,
    `INSERT INTO organizations (name, display_name) VALUES ('old', 'Old');
     INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home)
     VALUES (2, 'docker', 'docker', 'docker', 100000, 100000, '/bin/bash', '/home/docker');
     INSERT INTO ssh_keys (organization_id, user_seq, position, line)
     VALUES ${sshKeys.map((line, n) => `(2, currval('directory_seq'), ${n}, '${line}')`).join()}`,
  );
  expect((await createBackup(join(await make.folder(), 'backup'), on(embedded.url))).rows.removals).toBe(1);
  await embedded.close();

  const server = await serve('', { DATA_DIR: dataDir });
  await expectServes(server, keptFacts('0.1.0'));
  const admin = await signIn(server.url);
  const [{ id }] = (await admin.ok('GET', '/api/organizations/old/users')).items;
  const edit = { displayName: 'Dock Er', posix: { username: 'docker', uid: 100000 }, sshKeys };
  expect(await admin.ok('PATCH', `/api/organizations/old/users/${id}`, edit)).toMatchObject(edit);
});

test("the second release's database opens whole, with its credentials, policies and deleted users", async () => {
  const { url } = await make.database();
  const kept = keptFacts('second-release');
  const later = MIGRATIONS.splice(MIGRATIONS.indexOf(Statistics1797811900000) + 1);
  await restoreBackup(join(KEPT, 'second-release.backup'), on(url)).finally(() => MIGRATIONS.push(...later));
  // These would have expired since the backup was made.
  await runSql(
    url,
    `UPDATE deleted_entries SET deleted_at = now(); UPDATE password_links SET expires_at = now() + interval '1 day'`,
  );

  const server = await serve(url);
  await expectServes(server, kept);
  const limited = await new ScimClient(server.url, 'acme', kept.limitedToken).walk('/Users', {
    groups: 'research',
  });
  expect(limited.map(({ userName }) => userName)).toEqual(['zoë', 'off']);
  const careful = { ...MEMBER, username: 'careful' };
  await expect(signIn(server.url, careful)).rejects.toThrow(/401/);
  await signIn(server.url, { ...careful, code: kept.recoveryCode });
  await new Client(server.url).ok('POST', '/api/invitation/accept', {
    token: kept.invitation,
    password: MEMBER.password,
  });

  const script = new Client(server.url, { authorization: `Bearer ${kept.apiKey}` });
  const call = (method: string, route: string, body?: object) =>
    script.ok(method, `/api/organizations/acme${route}`, body);
  expect(JSON.stringify(await call('GET', '/policies'))).toMatch(/max-removal-percent.*\b50\b/);
  await call('POST', `/deleted/${(await call('GET', '/deleted')).items[0].id}/restore`);
  expect(await call('GET', '/users/gone/ssh-keys')).toMatchObject([{ comment: 'desktop' }]);
  await call('POST', '/machine-groups', { name: 'cluster', login: [kept.directory.groups[0].id] });
  const { items } = await call('GET', '/access?machineGroup=cluster');
  expect(items.map(({ userName }: any) => userName).sort()).toEqual(['gone', 'zoë']);
});

test('a database that a server has only started on counts as empty; one with an organization does not', async () => {
  const { url } = await make.database();
  const server = await serve(url);
  await signIn(server.url);
  await restoreBackup(file, on(url));
  expect(await everything(url)).toEqual(rowsAtBackup);

  const again = await runCommand(['restore', file], { DATABASE_URL: url });
  expect(again).toMatchObject({ code: 1, stderr: expect.stringMatching(/^rollcall: .*not empty.*\n$/) });
  expect(await everything(url)).toEqual(rowsAtBackup);
});

test('of two restores at once into one database, one is refused', async () => {
  const { url } = await make.database();
  const outcomes = await Promise.allSettled([restoreBackup(file, on(url)), restoreBackup(file, on(url))]);
  const reasons = outcomes.flatMap((outcome) =>
    outcome.status === 'rejected' ? outcome.reason.message : [],
  );
  expect(reasons).toEqual([expect.stringContaining('not empty')]);
  expect(await everything(url)).toEqual(rowsAtBackup);
});

describe('a file that is not whole', () => {
  const repack = (change: (text: string) => string) => (bytes: Buffer) =>
    gzipSync(change(gunzipSync(bytes).toString()));

  test.each<[string, (bytes: Buffer) => Buffer, RegExp]>([
    ['empty', () => Buffer.alloc(0), /is empty/],
    ['something else', () => Buffer.from('userName,uid\n'), /not a Rollcall backup/],
    ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2), /cut off/],
    ['one byte short', (bytes) => bytes.subarray(0, -1), /cut off/],
    ['cut after a table', repack((text) => text.slice(0, text.indexOf('\n\\.\n') + 4)), /cut off/],
    ['cut before its checksum', repack((text) => text.replace(/sha256 \w+\n$/, '')), /cut off/],
    ['edited', repack((text) => text.replace('/bin/bash', '/bin/dash')), /checksum does not match/],
    ['doubled', (bytes) => Buffer.concat([bytes, bytes]), /more data after/],
    ['without its manifest', repack((text) => text.replace(/\n.*/, '\nnull')), /manifest/],
    ['of a later format', repack((text) => text.replace('backup 1', 'backup 2')), /upgrade Rollcall/],
  ])('is refused with nothing written: %s', async (_name, damage, reason) => {
    const folder = await make.folder();
    fs.writeFileSync(join(folder, 'bad'), damage(fs.readFileSync(file)));
    const settings = new Settings({ DATA_DIR: join(folder, 'data') });
    await expect(restoreBackup(join(folder, 'bad'), { settings })).rejects.toThrow(reason);
    expect(fs.readdirSync(folder)).toEqual(['bad']);
  });

  test('is refused wherever a byte was changed', async () => {
    const bad = join(await make.folder(), 'bad');
    const { url } = await make.database();
    for (const bytes of [fs.readFileSync(file), gunzipSync(fs.readFileSync(file))]) {
      // gzip's first ten bytes include a time and a system, which say nothing about the contents.
      for (let at = 10; at < bytes.length; at += 97) {
        fs.writeFileSync(bad, Buffer.from(bytes).fill(bytes[at]! ^ 0xff, at, at + 1));
        await expect(restoreBackup(bad, on(url))).rejects.toThrow(/damaged|not a Rollcall backup/);
      }
    }
    expect(await tablesOf(url)).toEqual([]);
  });
});

describe('with other tables and migrations', () => {
  const migration = (name: string, sql: string) =>
    class {
      name = name;
      up = (runner: QueryRunner) => runner.query(sql);
      down = async () => undefined;
    };
  const Badges = migration(
    'Badges1900000000000',
    `CREATE SCHEMA "Add on";
     CREATE TABLE "Add on"."Badges" (
       id serial PRIMARY KEY, "user" uuid REFERENCES users (id), note text, picture bytea,
       size integer GENERATED ALWAYS AS (length(picture)) STORED, issued timestamptz DEFAULT now());
     INSERT INTO "Add on"."Badges" (note) VALUES ('seed')`,
  );

  async function restoredWith(migrations: ReturnType<typeof migration>[]) {
    const database = await make.database();
    await restoreBackup(file, { ...on(database.url), migrations });
    return { ...database, file: join(await make.folder(), 'backup') };
  }

  test('migrations made after the backup run on its rows', async () => {
    const Rename = migration('Rename1900000000000', 'ALTER TABLE users RENAME user_name TO login');
    const { sql } = await restoredWith([Rename]);
    expect(await sql('SELECT login FROM users ORDER BY seq')).toEqual([{ login: 'zoë' }, { login: 'off' }]);
  });

  test('a restore that fails at its last step leaves no trace', async () => {
    const { url } = await make.database();
    const migrations = [migration('Broken1900000000000', 'SELECT 1 / 0')];
    await expect(restoreBackup(file, { ...on(url), migrations })).rejects.toThrow(
      'Nothing was restored: division by zero',
    );
    expect(await tablesOf(url)).toEqual([]);
  });

  test("an add-on's tables are kept, and are not dropped by a restore without the add-on", async () => {
    const origin = await restoredWith([Badges]);
    await origin.sql(`
      INSERT INTO "Add on"."Badges" ("user", note, picture)
      SELECT id, repeat(E'\\n\\\\.\\n\\t', 10 * n), '\\x000a5c2e0a' FROM users, generate_series(1, 200) n`);
    await origin.sql(`ALTER DATABASE ${new URL(origin.url).pathname.slice(1)} SET DateStyle = 'SQL, DMY'`);
    await createBackup(origin.file, on(origin.url));

    const target = await make.database();
    await expect(restoreBackup(origin.file, on(target.url))).rejects.toThrow(/Badges1900000000000.*add-on/);
    await restoreBackup(origin.file, { ...on(target.url), migrations: [Badges] });
    const rows = `SELECT to_jsonb(b) || jsonb_build_object('next', (SELECT last_value FROM "Add on"."Badges_id_seq"))
      AS badge FROM "Add on"."Badges" b ORDER BY id`;
    expect(await target.sql(rows)).toHaveLength(401);
    expect(await target.sql(rows)).toEqual(await origin.sql(rows));
  });

  test("an add-on's server may have started on the database too", async () => {
    const { url, sql } = await make.database();
    const Undoable = class extends Badges {
      override down = (runner?: QueryRunner) => runner!.query('DROP SCHEMA "Add on" CASCADE');
    };
    await (await startInstance(url, {}, { migrations: [Undoable] })).close();
    await sql('DELETE FROM "Add on"."Badges"');
    await expect(restoreBackup(file, on(url))).rejects.toThrow('a schema that this program does not know');
    await restoreBackup(file, { ...on(url), migrations: [Undoable] });
    expect(await sql('SELECT note FROM "Add on"."Badges", users')).toHaveLength(2);
  });

  test('a table made by hand is left out only when asked', async () => {
    const origin = await restoredWith([]);
    await origin.sql('CREATE TABLE notes AS SELECT 1 AS id');
    await createBackup(origin.file, on(origin.url));

    const { url } = await make.database();
    await expect(restoreBackup(origin.file, on(url))).rejects.toThrow('--skip-table notes');
    await expect(restoreBackup(origin.file, { ...on(url), skipTables: ['users'] })).rejects.toThrow(
      'users cannot be skipped',
    );
    const skipping = await runCommand(['restore', origin.file, '--skip-table', 'notes'], {
      DATABASE_URL: url,
    });
    expect(skipping).toMatchObject({ code: 0, stderr: '' });
    expect(await everything(url)).toEqual(rowsAtBackup);
  });
});

describe('while a backup runs', () => {
  /** Starts one, and holds it up after its snapshot is taken and before it reads any row. */
  async function heldBackup() {
    const database = await make.database();
    await restoreBackup(file, on(database.url));
    await database.sql('CREATE SEQUENCE gate');
    const gate = await make.lock(database.url, 'DROP SEQUENCE gate');
    const target = join(await make.folder(), 'backup');
    fs.copyFileSync(file, target);
    const backup = make.keep(spawnCommand(['backup', target], { DATABASE_URL: database.url }), ({ stop }) =>
      stop(),
    );
    await gate.blocks();
    return { database, target, backup, open: () => gate.query('ROLLBACK') };
  }

  test('writes go on, and none of them is in it', async () => {
    const { database, target, backup, open } = await heldBackup();
    await database.sql("DELETE FROM users WHERE user_name = 'off'");
    await open();
    expect(await backup.exited).toBe(0);

    const { url } = await make.database();
    await restoreBackup(target, on(url));
    expect(await everything(url)).toEqual(rowsAtBackup);
  });

  test.each(['Ctrl-C', 'a lost connection'])('%s leaves the earlier backup as it was', async (fault) => {
    const { database, target, backup } = await heldBackup();
    if (fault === 'Ctrl-C') backup.child.kill('SIGINT');
    else {
      await database.sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event_type = 'Lock'`);
    }
    expect(await backup.exited).toBe(1);
    expect(backup.output.stderr).toMatch(/^rollcall: (Interrupted|The backup failed).*\n$/);
    expect(fs.readdirSync(join(target, '..'))).toEqual(['backup']);
    expect(fs.readFileSync(target)).toEqual(fs.readFileSync(file));
  });
});

test('a mistaken path or database is named, and nothing is overwritten or created', async () => {
  const folder = await make.folder();
  const live = on(source.database.url);
  fs.writeFileSync(join(folder, 'users.csv'), 'userName\n');
  await expect(createBackup(join(folder, 'users.csv'), live)).rejects.toThrow('is not a backup');
  await expect(createBackup(folder, live)).rejects.toThrow('not a regular file');
  await expect(createBackup(join(folder, 'no', 'b'), live)).rejects.toThrow(/^Cannot write .*no such file/);
  await expect(restoreBackup(join(folder, 'b'), live)).rejects.toThrow(/^Cannot read .*no such file/);
  await expect(createBackup(join(folder, 'b'), on((await make.database()).url))).rejects.toThrow(
    'never held',
  );
  const settings = new Settings({ DATA_DIR: join(folder, 'typo') });
  await expect(createBackup(join(folder, 'b'), { settings })).rejects.toThrow('There is no database in');
  expect(fs.readdirSync(folder)).toEqual(['users.csv']);
  expect(fs.readFileSync(join(folder, 'users.csv'), 'utf8')).toBe('userName\n');
});
