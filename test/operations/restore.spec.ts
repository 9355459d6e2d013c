import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { compareWhileChanging } from '../support/changing-directory.js';
import { createDatabase } from '../support/database.js';
import { addEveryoneTo, addManyUsers } from '../support/directory.js';
import { createOrganization, signIn, USER_URN } from '../support/organization.js';
import { startInstance } from '../support/server.js';

const folder = mkdtempSync(join(tmpdir(), 'rollcall-test-'));
const dump = join(folder, 'dump');
const run = (tool: string, ...args: string[]) =>
  promisify(execFile)(`/usr/lib/postgresql/15/bin/${tool}`, args);

let database: Awaited<ReturnType<typeof createDatabase>>;
let warm: Awaited<ReturnType<typeof startInstance>>, uncached: typeof warm;

beforeAll(async () => {
  // Not through the pooler: these tools change their session's settings.
  database = await createDatabase(process.env.TEST_DIRECT_URL);
  warm = await startInstance(database.url, { LOG_LEVEL: 'silent' });
  uncached = await startInstance(database.url, { SCIM_CACHE_MB: '0', PUBLIC_URL: warm.url });
});

afterAll(async () => {
  await Promise.all([warm.close(), uncached.close()]);
  await database.drop();
  rmSync(folder, { recursive: true });
});

const save = () => run('pg_dump', '--format=custom', '--file', dump, database.url);
const restore = (...more: string[]) => run('pg_restore', '--clean', '--dbname', database.url, ...more, dump);

test('a warm server answers as an uncached one, after API writes, raw SQL and pg_restore', async () => {
  const org = await createOrganization(await signIn(warm.url));
  await compareWhileChanging(org, database, uncached.url, { save, restore }, 20);
});

test.each([[[]], [['--jobs=3']], [['--single-transaction']]])(
  'during pg_restore --clean %j, an answer is the old truth, the new truth or 503',
  async (options) => {
    const org = await createOrganization(await signIn(warm.url));
    const users = await addManyUsers(database, org.name, 3000);
    await addEveryoneTo(database, (await org.addGroup('cluster')).id);
    const query = { groups: 'cluster', attributes: USER_URN, cursor: '', count: 200 };
    const outcome = async (more = {}) => {
      const { status, body } = await org.scim.get('/Users', { ...query, ...more });
      return status === 200
        ? `${body.totalResults} ${body.Resources.filter(({ groups }) => groups[0]).length}`
        : status;
    };
    await save();
    await org.ok('DELETE', `/users/${users[0].id}`);

    const seen = new Set([await outcome()]);
    let restoring = true;
    let serial = 0;
    const watch = async (more: () => object) => {
      while (restoring) seen.add(await outcome(more()));
    };
    await Promise.all([
      restore(...options).finally(() => (restoring = false)),
      watch(() => ({})),
      // No cache holds this one.
      watch(() => ({ filter: `userName ne "${serial++}"` })),
    ]);
    expect([...seen].filter((each) => !['2999 200', '3000 200', 503].includes(each))).toEqual([]);
    if (!options.includes('--single-transaction')) expect(seen).toContain(503);
    expect(await outcome()).toBe('3000 200');
  },
);
