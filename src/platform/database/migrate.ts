import { type DataSource, MigrationExecutor, type MigrationInterface, type QueryRunner } from 'typeorm';
import { DomainError } from '../errors/domain-errors.js';
import { ADD_ON_PREFIX } from './data-source.js';

/** The id of an advisory lock. The value is arbitrary, but must be the same in every instance and release. */
const MIGRATION_LOCK = 0x726f6c6c;

/**
 * Brings the schema up to date in one transaction. If several instances start together, one migrates and the others
 * wait.
 */
export async function migrate(dataSource: DataSource): Promise<void> {
  await dataSource.transaction('READ COMMITTED', async ({ queryRunner }) => {
    await migrateWithin(dataSource, queryRunner!);
  });
}

/** Like `migrate`, but inside the caller's transaction. */
export async function migrateWithin(dataSource: DataSource, runner: QueryRunner): Promise<void> {
  await checkServer(runner);
  await lockMigrations(runner);
  const executor = new MigrationExecutor(dataSource, runner);
  const known = new Set(dataSource.migrations.map(nameOf));
  const unknown = (await executor.getExecutedMigrations()).find(
    ({ name }) => !known.has(name) && !name.startsWith(ADD_ON_PREFIX),
  );
  if (unknown) {
    throw new DomainError(
      `The database is newer than this program, or belongs to another one: it has the migration ${unknown.name}. Upgrade Rollcall.`,
    );
  }
  await executor.executePendingMigrations();
}

/** Keeps other instances from migrating until this transaction ends. */
export async function lockMigrations(runner: QueryRunner): Promise<void> {
  await runner.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
}

export function nameOf(migration: MigrationInterface): string {
  return migration.name ?? migration.constructor.name;
}

async function checkServer(runner: QueryRunner): Promise<void> {
  const [server] = (await runner.query(
    `SELECT current_setting('server_version_num')::integer / 10000 AS major,
       current_setting('server_encoding') AS encoding,
       EXISTS (SELECT FROM pg_collation WHERE collname = 'und-x-icu') AS icu`,
  )) as [{ major: number; encoding: string; icu: boolean }];
  if (server.major < 15) throw new DomainError(`Rollcall needs PostgreSQL 15 or later, not ${server.major}.`);
  if (server.encoding !== 'UTF8') {
    throw new DomainError(`The database's encoding is ${server.encoding}. Create it with ENCODING 'UTF8'.`);
  }
  if (!server.icu) throw new DomainError('Rollcall needs a PostgreSQL built with ICU, to compare names.');
}
