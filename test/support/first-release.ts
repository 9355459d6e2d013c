import { DataSource } from 'typeorm';
import { InitialSchema1797724800000 } from '../../src/platform/database/migrations/1797724800000-initial-schema.js';
import { runSql } from './database.js';

/** Gives an empty database the schema of release 0.1.0, and runs `stored` in it. */
export async function asFirstRelease(url: string, stored: string) {
  const old = new DataSource({ type: 'postgres', url, migrations: [InitialSchema1797724800000] });
  await (await old.initialize()).runMigrations();
  await old.destroy();
  await runSql(url, stored);
}
