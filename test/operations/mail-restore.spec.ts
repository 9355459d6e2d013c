import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';
import { mailEnv, startSmtpServer } from '../support/mail.js';
import { createOrganization, signIn } from '../support/organization.js';
import { startInstance } from '../support/server.js';

const run = (tool: string, ...args: string[]) =>
  promisify(execFile)(`/usr/lib/postgresql/15/bin/${tool}`, args);

test('a mail that was waiting survives VACUUM FULL, and is not sent again after pg_restore', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'rollcall-test-'));
  const smtp = await startSmtpServer();
  const database = await createDatabase(process.env.TEST_DIRECT_URL);
  const server = await startInstance(database.url, mailEnv(smtp.port));
  async function stateAfterRetry() {
    await database.sql('UPDATE mails SET next_attempt_at = now()');
    return eventually(async () => {
      const [{ state }] = await database.sql('SELECT state FROM mails');
      expect(state).not.toBe('queued');
      return state;
    });
  }
  try {
    const org = await createOrganization(await signIn(server.url));
    smtp.refused.set('ada@example.org', 451);
    await org.ok('POST', '/mail/test', { to: 'ada@example.org' });
    await eventually(async () =>
      expect(await database.sql('SELECT FROM mails WHERE error IS NOT NULL')).toHaveLength(1),
    );
    await run('pg_dump', '--format=custom', '--file', join(folder, 'dump'), database.url);
    await database.sql('VACUUM FULL mails, pg_constraint');
    smtp.refused.clear();
    expect(await stateAfterRetry()).toBe('sent');

    await run('pg_restore', '--clean', '--dbname', database.url, join(folder, 'dump'));
    expect(await stateAfterRetry()).toBe('cancelled');
    expect(smtp.received).toHaveLength(1);
  } finally {
    await server.close();
    await Promise.all([smtp.close(), database.drop(), rm(folder, { recursive: true })]);
  }
});
