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
import { listMigrations, listSequences, listStatementsAroundLoad, listTables } from './catalog.js';
import { rewindSchema } from './rewind-schema.js';

export interface RestoreOptions {
  /** By default, from the environment and `.env`. */
  settings?: Settings;
  /** The migrations of the add-on modules that were in use when the backup was made. */
  migrations?: MigrationClass[];
  /** Tables in the backup to leave out. Only tables that no migration creates can be skipped. */
  skipTables?: string[];
}

/** Tables that can have rows before any organization exists. A database counts as empty if all others are empty. */
const START_UP_TABLES = [
  'secrets',
  'accounts',
  'password_links',
  'sessions',
  'sign_in_attempts',
  'second_factors',
  'passkeys',
  'used_passkey_challenges',
  'api_keys',
  'sso_trips',
  'scim_walks',
  'audit_events',
  'reminder_scans',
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
      // Check once before taking locks, so that a restore aimed at a live database by mistake does not block it.
      await requireEmpty(manager);
      await lockMigrations(manager.queryRunner!);
      await requireEmpty(manager, { lock: true });
      await buildSchemaOfBackup(manager, manifest);

      const tables = tablesToRestore(manifest, await listTables(manager), skipTables);
      const names = tables.map(({ name }) => name).join(', ');
      const statements = await listStatementsAroundLoad(manager);
      for (const { suspend } of statements) await manager.query(suspend);
      await manager.query(`TRUNCATE ${names}`);
      const rows = await loadRows(client, file, tables);
      for (const { resume } of statements) await manager.query(resume);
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

async function buildSchemaOfBackup(
  manager: EntityManager,
  { migrations: wanted, release }: Manifest,
): Promise<void> {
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
  // TypeORM runs every migration that it knows, so hide the later ones from it for this run.
  dataSource.migrations.splice(0, Infinity, ...known.filter((each) => wanted.includes(nameOf(each))));
  await migrateWithin(dataSource, queryRunner!);
  dataSource.migrations.splice(0, Infinity, ...known);
}

/**
 * Checks that every table and column in the backup exists in the database. This also makes the names, which come
 * from the file, safe to use in SQL.
 */
function tablesToRestore(manifest: Manifest, present: Table[], skipTables: string[]): Table[] {
  const notInBackup = skipTables.find((skipped) => !manifest.tables.some(({ name }) => name === skipped));
  if (notInBackup) throw new DomainError(`The backup has no table ${notInBackup} to skip.`);
  const needed = present.find(({ name }) => skipTables.includes(name));
  if (needed)
    throw new DomainError(
      `The table ${needed.name} cannot be skipped, because it exists in this database. Restore without --skip-table ${needed.name}.`,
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
