import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import type { EntityManager } from 'typeorm';
import { Settings } from '../platform/config/settings.js';
import type { MigrationClass } from '../platform/database/data-source.js';
import { lockMigrations, migrateWithin, nameOf } from '../platform/database/migrate.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import type { Manifest, Table } from './backup-format.js';
import { readBackupFile, verifyBackupFile } from './backup-reader.js';
import type { BackupSummary } from './backup-summary.js';
import { bulkTransaction, withDatabase } from './bulk-transaction.js';
import { listMigrations, listSequences, listSuspensions, listTables } from './catalog.js';
import { rewindSchema } from './rewind-schema.js';

export interface RestoreOptions {
  /** By default, from the environment and `.env`. */
  settings?: Settings;
  /** Those of the add-on modules that ran on the database which was backed up. */
  migrations?: MigrationClass[];
  /** Tables of the backup that no migration creates, to leave out. */
  skipTables?: string[];
}

/** What may have rows without any organization. A database with rows nowhere else counts as empty. */
const START_UP_TABLES = [
  'secrets',
  'accounts',
  'password_links',
  'sessions',
  'sign_in_attempts',
  'second_factors',
  'api_keys',
  'sso_trips',
  'scim_walks',
  'audit_events',
];

/**
 * Loads `file` into an empty database, in one transaction: builds the schema as it was when the
 * backup was made, fills it, and then runs the migrations that have come since.
 */
export async function restoreBackup(
  file: string,
  { settings = new Settings(), migrations = [], skipTables = [] }: RestoreOptions = {},
): Promise<BackupSummary> {
  const manifest = await verifyBackupFile(file);
  return withDatabase(settings, migrations, 'Nothing was restored', (dataSource) =>
    bulkTransaction(dataSource, 'READ COMMITTED', async (manager, client) => {
      // Asked before anything is locked too, so that restoring over a live directory by mistake does not stall it.
      await requireEmpty(manager);
      await lockMigrations(manager.queryRunner!);
      await requireEmpty(manager, { lock: true });
      await migrateAsOf(manager, manifest);

      const tables = matchTables(manifest, await listTables(manager), skipTables);
      const names = tables.map(({ name }) => name).join(', ');
      const suspensions = await listSuspensions(manager);
      for (const { suspend } of suspensions) await manager.query(suspend);
      await manager.query(`TRUNCATE ${names}`);
      const rows = await loadRows(client, file, tables);
      for (const { resume } of suspensions) await manager.query(resume);
      await setSequences(manager, manifest);
      await manager.query(`ANALYZE ${names}`);

      await migrateWithin(dataSource, manager.queryRunner!);
      return { createdAt: manifest.createdAt, rows };
    }),
  );
}

async function requireEmpty(manager: EntityManager, { lock = false } = {}): Promise<void> {
  const tables = (await listTables(manager)).map(({ name }) => name);
  if (lock && tables.length > 0) await manager.query(`LOCK ${tables.join(', ')}`);
  for (const name of tables.filter((table) => !START_UP_TABLES.includes(table))) {
    const found: unknown[] = await manager.query(`SELECT FROM ${name} LIMIT 1`);
    if (found.length > 0) {
      throw new DomainError(
        `The database is not empty (${name} has rows), so nothing was restored: use a new database or DATA_DIR.`,
      );
    }
  }
}

async function migrateAsOf(manager: EntityManager, { migrations: wanted, release }: Manifest): Promise<void> {
  const { connection: dataSource, queryRunner } = manager;
  const known = [...dataSource.migrations];

  const unknown = wanted.find((name) => !known.map(nameOf).includes(name));
  if (unknown) {
    throw new DomainError(
      `The backup needs the migration ${unknown}, which this program lacks: ` +
        `restore it with Rollcall ${release} or later, and with the same add-on modules.`,
    );
  }
  const executed = await listMigrations(manager);
  if (executed.some((name) => !wanted.includes(name))) {
    const undone = known.filter((each) => executed.includes(nameOf(each)));
    if (undone.length < executed.length) {
      throw new DomainError(
        'The database has a schema that this program does not know: restore into one that no server has started on.',
      );
    }
    await rewindSchema(manager, undone);
  }
  // TypeORM cannot be told where to stop, so for this run it is shown only these.
  dataSource.migrations.splice(0, Infinity, ...known.filter((each) => wanted.includes(nameOf(each))));
  await migrateWithin(dataSource, queryRunner!);
  dataSource.migrations.splice(0, Infinity, ...known);
}

/** Names from the file go into SQL only once the catalog has been seen to hold the very same. */
function matchTables(manifest: Manifest, present: Table[], skipTables: string[]): Table[] {
  const stray = skipTables.find((skipped) => !manifest.tables.some(({ name }) => name === skipped));
  if (stray) throw new DomainError(`The backup has no table ${stray} to skip.`);
  const needed = present.find(({ name }) => skipTables.includes(name));
  if (needed)
    throw new DomainError(
      `The table ${needed.name} is not skipped, because this database has a place for it.`,
    );

  const tables = manifest.tables.filter(({ name }) => !skipTables.includes(name));
  for (const { name, columns } of tables) {
    const target = present.find((table) => table.name === name);
    if (!target) {
      throw new DomainError(
        `The backup has a table ${name} that no migration creates: create it first, or pass --skip-table ${name}.`,
      );
    }
    const missing = columns.find((column) => !target.columns.includes(column));
    if (missing) {
      throw new DomainError(
        `The backup has a column ${name}.${missing} that no migration creates: ` +
          'start the release that made it once on a new database, add the column, and restore again.',
      );
    }
  }
  return tables;
}

async function loadRows(client: pg.Client, file: string, tables: Table[]): Promise<BackupSummary['rows']> {
  const counts: BackupSummary['rows'] = {};
  await readBackupFile(file, async ({ name }, rows) => {
    const table = tables.find((each) => each.name === name);
    if (!table) return;
    // FREEZE marks the pages as visible to all, so index-only scans work without waiting for a vacuum.
    const copy = client.query(copyFrom(`COPY ${name} (${table.columns.join(', ')}) FROM STDIN (FREEZE)`));
    await pipeline(rows, copy);
    counts[name] = copy.rowCount;
  });
  return counts;
}

async function setSequences(manager: EntityManager, { sequences }: Manifest): Promise<void> {
  const present = await listSequences(manager);
  for (const { name, value, used } of sequences) {
    if (present.includes(name)) await manager.query('SELECT setval($1, $2, $3)', [name, value, used]);
  }
}
