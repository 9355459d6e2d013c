import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { dataSourceOptions } from '../../dist/src/platform/database/data-source.js';
import { migrate } from '../../dist/src/platform/database/migrate.js';

/**
 * Migrates one database, which `createMigratedDatabase` copies, and returns a function that drops it.
 * Each run has its own, so checkouts that share a server never see each other's schema.
 */
export async function createTemplate(serverUrl) {
  const name = `test_template_${randomUUID().replaceAll('-', '')}`;
  async function run(sql) {
    const client = new pg.Client(serverUrl);
    await client.connect();
    await client.query(sql).finally(() => client.end());
  }
  await run(`CREATE DATABASE ${name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'`);
  const connectionString = Object.assign(new URL(serverUrl), { pathname: name }).href;
  const source = await new DataSource(dataSourceOptions({ connectionString })).initialize();
  await migrate(source).finally(() => source.destroy());
  process.env.TEST_TEMPLATE = name;
  return () => run(`DROP DATABASE ${name}`);
}
