import type { EntityManager } from 'typeorm';
import { COMMAND_LINE } from '../../src/platform/access/caller.js';
import { Database } from '../../src/platform/database/database.js';
import { COMMAND_LIMITS } from '../../src/transfer/import-limits.js';
import { type ImportOptions, ImportService } from '../../src/transfer/import.service.js';
import { readFileSource } from '../../src/transfer/source/read-source.js';
import { BULK_LOAD_USERS, withBulkLoad } from '../../src/transfer/write/bulk-load.js';
import { runCommand } from '../support/command.js';
import { useDisposables } from '../support/disposables.js';
import { useServer } from '../support/server.js';
import { ed25519Key } from '../support/ssh-keys.js';

const context = useServer();
const { lock } = useDisposables(afterEach);
const sql = (text: string) => context.database.sql(text);

afterEach(async () => {
  for (const table of ['users', 'groups', 'reserved_posix_ids']) await sql(`DELETE FROM ${table}`);
});

const FILE = Buffer.from(`userName,entryUUID,uid,home,sshKeys,groups
ada,0b1f6e0a-52a4-4c0e-9d55-3a1c2f4b5d01,5001,/home/king,${ed25519Key('ada')},lab;ops
bob,0b1f6e0a-52a4-4c0e-9d55-3a1c2f4b5d02,,,${ed25519Key('bob')},lab
`);

async function runImport(organization: string, options: ImportOptions) {
  const listed = { changesPerAction: 100, problems: 100 };
  const source = await readFileSource(FILE, 'csv', { limits: COMMAND_LIMITS, listed });
  return context.server.app.get(ImportService).run(organization, COMMAND_LINE, source, options);
}

const bulkLoad = (write: (manager: EntityManager) => Promise<unknown>) =>
  context.server.app
    .get(Database)
    .transaction((manager) => withBulkLoad(manager, async () => void (await write(manager))));

/** Whether a bulk load is made after these statements, which are then undone. */
function makesBulkLoad(preparation = '') {
  return context.server.app.get(Database).transaction(async (manager) => {
    let isSuspended = false;
    await manager.query(`SAVEPOINT trial; ${preparation}`);
    await withBulkLoad(manager, async () => {
      isSuspended =
        (await manager.query(`SELECT FROM pg_constraint WHERE conname = 'memberships_user'`)).length === 0;
    });
    await manager.query('ROLLBACK TO trial');
    return isSuspended;
  });
}

const schema = () =>
  sql(`SELECT indexdef AS definition FROM pg_indexes WHERE schemaname = 'public'
       UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid), convalidated)
       FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1`);

/** A bulk load creates this foreign key again, which gives it another number. */
const foreignKeyNumber = async () =>
  (await sql(`SELECT oid FROM pg_constraint WHERE conname = 'memberships_user'`))[0].oid;

/** An organization's rows in every table that an import writes, less generated values and the records of API calls. */
async function stored(organization: string) {
  const tables = `users groups ssh_keys memberships user_source_ids reserved_posix_ids retired_posix_names
    user_periods group_periods membership_periods audit_events`.split(/\s+/);
  const drawn =
    '{organization_id,id,seq,user_seq,group_seq,revision,created_at,modified_at,since,granted_at,at,target_id}';
  const rowsOf = (table: string) =>
    sql(`SELECT (to_jsonb(t) - '${drawn}'::text[]) #- '{details,userId}' AS row FROM ${table} t
         WHERE organization_id = (SELECT id FROM organizations WHERE name = '${organization}')
           AND to_jsonb(t) ->> 'address' IS NULL ORDER BY 1`);
  return Object.fromEntries(await Promise.all(tables.map(async (table) => [table, await rowsOf(table)])));
}

test('a bulk load stores and reports what an ordinary import does, and leaves the schema as it was', async () => {
  for (const name of ['bulk', 'ordinary']) await context.createOrganization(name);
  const [before, number] = [await schema(), await foreignKeyNumber()];
  const report = await runImport('bulk', { mayLockTables: true });
  expect(await foreignKeyNumber()).not.toBe(number);
  expect(await schema()).toEqual(before);

  expect(await runImport('ordinary', {})).toEqual(report);
  const rows = await stored('bulk');
  expect(Object.keys(rows).filter((table) => rows[table].length === 0)).toEqual([]);
  expect(rows).toEqual(await stored('ordinary'));
});

test('a bulk load that is refused after writing is undone whole', async () => {
  const number = await foreignKeyNumber();
  await expect(runImport('refused', { mayLockTables: true, expect: 'another plan' })).rejects.toThrow(
    'Nothing was imported',
  );
  expect(await sql('SELECT FROM users')).toEqual([]);
  expect(await foreignKeyNumber()).toBe(number);
});

test.each([
  [
    'ssh_keys_user',
    `ssh_keys (organization_id, user_seq, position, line) SELECT organization_id, 0, 0, 'key'`,
  ],
  ['memberships_user', 'memberships SELECT organization_id, seq, 0'],
  ['user_source_ids_user', `user_source_ids SELECT 'id', organization_id, 0`],
])('a bulk load fails if a row breaks the foreign key %s', async (name, insert) => {
  await (await context.createOrganization()).addGroup('lab');
  const before = await schema();
  let isWritten = false;
  const load = bulkLoad(async (manager) => {
    await manager.query(`INSERT INTO ${insert} FROM groups`);
    isWritten = true;
  });
  await expect(load).rejects.toThrow(`violates foreign key constraint "${name}"`);
  expect(isWritten).toBe(true);
  expect(await schema()).toEqual(before);
});

test('a write that arrives during a bulk load waits for it, and is then checked as usual', async () => {
  await (await context.createOrganization()).addGroup('lab');
  const observer = await lock(context.database.url, 'SELECT');
  let write: Promise<unknown> | undefined;
  await bulkLoad(async () => {
    write = sql('INSERT INTO memberships SELECT organization_id, seq, 0 FROM groups').catch((error) => error);
    await observer.blocks();
  });
  expect(await write).toMatchObject({ constraint: 'memberships_user' });
});

test("the server's requests wait for a bulk load, and it stays ready", async () => {
  const org = await context.createOrganization();
  const observer = await lock(context.database.url, 'SELECT');
  let answer: ReturnType<typeof org.send> | undefined;
  await bulkLoad(async () => {
    answer = org.send('GET', '/users');
    await observer.blocks();
    expect((await fetch(`${context.url}/readyz`)).status).toBe(200);
  });
  expect((await answer)?.status).toBe(200);
});

describe('no bulk load is made', () => {
  beforeEach(async () => expect(await makesBulkLoad()).toBe(true));

  test('if any organization has a user', async () => {
    await (await context.createOrganization()).addUser('ada', { active: false });
    expect(await makesBulkLoad()).toBe(false);
  });

  test('if a user is being added meanwhile', async () => {
    await context.createOrganization('busy');
    const adding = await lock(
      context.database.url,
      `INSERT INTO users (organization_id, user_name, display_name, posix_name, uid, gid, shell, home)
       SELECT id, 'ada', 'ada', 'ada', 5000, 5000, '/bin/sh', '/home/ada' FROM organizations WHERE name = 'busy'`,
    );
    const isBulk = makesBulkLoad();
    // On a busy machine the load may have given up before it is seen to wait.
    await Promise.race([adding.blocks().catch(() => undefined), isBulk]);
    await adding.release();
    expect(await isBulk).toBe(false);
  });

  test('if a long read, such as a backup, is using a table', async () => {
    await lock(context.database.url, 'SELECT FROM memberships');
    expect(await makesBulkLoad()).toBe(false);
  });

  test('if a table has a deferred trigger', async () => {
    const trigger = `CREATE CONSTRAINT TRIGGER added_on AFTER INSERT ON users DEFERRABLE INITIALLY DEFERRED
      FOR EACH ROW EXECUTE FUNCTION disable_user()`;
    expect(await makesBulkLoad(trigger)).toBe(false);
  });

  test('if the database role may not alter the tables, though it need not be a superuser', async () => {
    const role =
      'CREATE ROLE importer; GRANT ALL ON SCHEMA public TO importer; GRANT ALL ON ALL TABLES IN SCHEMA public TO importer';
    const tables = await sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
    const owning = tables.map(({ tablename }) => `ALTER TABLE ${tablename} OWNER TO importer`).join(';');
    expect(await makesBulkLoad(`${role}; SET LOCAL ROLE importer`)).toBe(false);
    expect(await makesBulkLoad(`${role}; ${owning}; SET LOCAL ROLE importer`)).toBe(true);
    expect(
      await makesBulkLoad(
        `${role}; ${owning}; REVOKE CREATE ON SCHEMA public FROM importer; SET LOCAL ROLE importer`,
      ),
    ).toBe(false);
  });
});

test('the command makes a bulk load of a large file, which an upload cannot ask for', async () => {
  const file = `userName\n${Array.from({ length: BULK_LOAD_USERS }, (_, at) => `user${at}\n`).join('')}`;
  const org = await context.createOrganization();
  const number = await foreignKeyNumber();
  const headers = { 'content-type': 'application/octet-stream' };
  const upload = await org.admin.send('POST', `${org.path}/import?mayLockTables=true`, FILE, headers);
  expect(upload).toMatchObject({ status: 400, text: expect.stringContaining('mayLockTables') });

  const { code } = await runCommand(
    ['import', '--org', 'large', '-'],
    { DATABASE_URL: context.database.url },
    file,
  );
  expect(code).toBe(0);
  expect(await foreignKeyNumber()).not.toBe(number);
  expect(await sql('SELECT count(*)::integer FROM user_periods WHERE until > now()')).toEqual([
    { count: BULK_LOAD_USERS },
  ]);
});

test('adding a group does not read every other group', async () => {
  await context.createOrganization('many-groups');
  const [{ read }] = await context.server.app.get(Database).transaction(async (manager) => {
    const count = `SELECT seq_tup_read + idx_tup_fetch AS read FROM pg_stat_xact_user_tables WHERE relname = 'groups'`;
    const [{ read: before }] = await manager.query(count);
    await manager.query(`INSERT INTO groups (organization_id, display_name, posix_name, gid)
      SELECT id, 'g' || n, 'g' || n, 5000 + n FROM organizations, generate_series(1, 200) n WHERE name = 'many-groups'`);
    return manager.query(`SELECT read - ${before} AS read FROM (${count}) counted`);
  });
  expect(read).toBeLessThan(200);
});
