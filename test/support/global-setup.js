import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openEmbeddedDatabase } from '../../dist/src/platform/database/embedded/embedded-database.js';
import { createTemplate } from './template-database.js';

/** One real PostgreSQL for the whole run, unless TEST_DATABASE_URL names one. Each test file makes its own database. */
export default async function setUp() {
  if (process.env.TEST_DATABASE_URL) {
    globalThis.stopTestDatabase = await createTemplate(process.env.TEST_DATABASE_URL);
    return;
  }
  const dataDir = await mkdtemp(join(tmpdir(), 'rollcall-test-'));
  const database = await openEmbeddedDatabase(dataDir, { durable: false });
  process.env.TEST_DATABASE_URL = database.url;
  globalThis.stopTestDatabase = async () => {
    await database.close();
    await rm(dataDir, { recursive: true, force: true });
  };
  await createTemplate(database.url).catch(async (error) => {
    await globalThis.stopTestDatabase();
    throw error;
  });
}
