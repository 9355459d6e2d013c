import { execFile } from 'node:child_process';
import { chmod } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { openEmbeddedDatabase } from '../../src/platform/database/embedded/embedded-database.js';
import { runCommand } from '../support/command.js';
import { runSql } from '../support/database.js';
import { useDisposables } from '../support/disposables.js';
import { createOrganization, openOrganization, signIn } from '../support/organization.js';

const { folder, server } = useDisposables(afterAll);
const DEBIAN = '/usr/lib/postgresql/15/bin';
let condaForge: string;

beforeAll(async () => {
  const parent = await folder();
  await chmod(parent, 0o755);
  const create = [
    'create',
    '--yes',
    '--prefix',
    join(parent, 'env'),
    '--override-channels',
    '--channel',
    'conda-forge',
  ];
  await promisify(execFile)('micromamba', [...create, 'postgresql=18']);
  condaForge = join(parent, 'env/bin');
}, 600_000);

async function dataDirWithUser(POSTGRES_BIN: string) {
  const DATA_DIR = join(await folder(), 'data');
  const running = await server({ DATA_DIR, POSTGRES_BIN });
  const org = await createOrganization(await signIn(running.url), 'lab');
  await org.addUser('Émile');
  expect((await org.send('POST', '/users', { userName: 'éMILE' })).status).toBe(409);
  await running.stop();
  return DATA_DIR;
}

test("data moves from Debian's PostgreSQL 15 to conda-forge's 18 by a backup, and not by opening its folder", async () => {
  const DATA_DIR = await dataDirWithUser(DEBIAN);
  expect(await runCommand(['serve'], { DATA_DIR, POSTGRES_BIN: condaForge })).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/PostgreSQL 15, which PostgreSQL 18 cannot open.*backup.*restore/),
  });

  const file = join(await folder(), 'backup');
  expect((await runCommand(['backup', file], { DATA_DIR, POSTGRES_BIN: DEBIAN })).code).toBe(0);
  const env = { DATA_DIR: join(await folder(), 'data'), POSTGRES_BIN: condaForge };
  expect((await runCommand(['restore', file], env)).code).toBe(0);
  const org = await openOrganization(await signIn((await server(env)).url), 'lab');
  expect((await org.scim.read('/Users', { filter: 'userName eq "ÉMILE"' })).totalResults).toBe(1);
});

test('a folder is refused by a build with another ICU, which can still back it up', async () => {
  const DATA_DIR = await dataDirWithUser('');
  const database = await openEmbeddedDatabase(DATA_DIR);
  const [{ collversion }] = await runSql(
    database.url,
    `SELECT collversion FROM pg_collation WHERE collname = 'und-x-icu'`,
  );
  await database.close();

  const env = { DATA_DIR, POSTGRES_BIN: condaForge };
  expect(await runCommand(['serve'], env)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`another ICU (collation version ${collversion},`),
  });
  expect((await runCommand(['backup', join(await folder(), 'backup')], env)).code).toBe(0);
  await signIn((await server({ DATA_DIR })).url);
});

test('a POSTGRES_BIN without PostgreSQL is refused', async () => {
  expect(
    await runCommand(['serve'], { DATA_DIR: join(await folder(), 'data'), POSTGRES_BIN: '/etc' }),
  ).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('POSTGRES_BIN must be a folder that holds postgres and initdb'),
  });
});
