import { to as copyTo } from 'pg-copy-streams';
import type { EntityManager } from 'typeorm';
import { Settings } from '../platform/config/settings.js';
import { VERSION } from '../platform/config/version.js';
import { hasNoDatabase } from '../platform/database/embedded/data-dir.js';
import { FOREIGN_KEYS } from '../platform/database/schema-state.js';
import { DomainError } from '../platform/errors/domain-errors.js';
import type { Manifest, Sequence, Table } from './backup-format.js';
import type { BackupSummary } from './backup-summary.js';
import { writeBackupFile } from './backup-writer.js';
import { bulkTransaction, withDatabase } from './bulk-transaction.js';
import { listMigrations, listSequences, listTables } from './catalog.js';

export interface BackupOptions {
  /** By default, from the environment and `.env`. */
  settings?: Settings;
  signal?: AbortSignal;
}

/** Writes the database, as it is at one moment, to `file`. Nothing is migrated, and no writer has to wait. */
export async function createBackup(
  file: string,
  { settings = new Settings(), signal }: BackupOptions = {},
): Promise<BackupSummary> {
  if (!settings.databaseUrl && (await hasNoDatabase(settings.dataDir))) {
    throw new DomainError(`There is no database in ${settings.dataDir}: check DATA_DIR and DATABASE_URL.`);
  }
  return withDatabase(
    settings,
    [],
    'The backup failed',
    async (dataSource) => {
      const tables = await listTables(dataSource.manager);
      if (!tables.some(({ name }) => name === 'organizations')) {
        throw new DomainError(
          'This database has never held a Rollcall directory, so there is nothing to back up.',
        );
      }
      return bulkTransaction(
        dataSource,
        'REPEATABLE READ READ ONLY',
        async (manager, client) => {
          // Lock before the first query takes the snapshot. A table that a migration rewrote after that would look
          // empty.
          await manager.query(`LOCK ${tables.map(({ name }) => name).join(', ')} IN ACCESS SHARE MODE`);
          await refuseDuringRestore(manager);
          const manifest = await readManifest(manager);
          const rows: BackupSummary['rows'] = {};

          async function* rowsOf({ name, columns }: Table): AsyncGenerator<Buffer> {
            const copy = client.query(copyTo(`COPY ${name} (${columns.join(', ')}) TO STDOUT`));
            yield* copy;
            rows[name] = copy.rowCount;
          }
          await writeBackupFile(file, manifest, rowsOf, signal);
          return { createdAt: manifest.createdAt, rows };
        },
        signal,
      );
    },
    { readOnly: true },
  );
}

/** Checks only the foreign keys, which every release has. A disabled trigger should not prevent a backup. */
async function refuseDuringRestore(manager: EntityManager): Promise<void> {
  const found: unknown[] = await manager.query(
    'SELECT DISTINCT conname FROM pg_constraint WHERE conname = ANY ($1) AND pg_table_is_visible(conrelid)',
    [FOREIGN_KEYS],
  );
  if (found.length < FOREIGN_KEYS.length) {
    throw new DomainError(
      'No backup was made: foreign keys are missing, so a restore is under way or has failed.',
    );
  }
}

async function readManifest(manager: EntityManager): Promise<Manifest> {
  const createdAt = new Date().toISOString();
  const migrations = await listMigrations(manager);
  const tables = await listTables(manager);
  // Sequences are not part of a snapshot. They are read after it was taken, so none is behind the rows in it.
  const sequences: Sequence[] = [];
  for (const name of await listSequences(manager)) {
    const [state]: [Omit<Sequence, 'name'>] = await manager.query(
      `SELECT last_value::text AS value, is_called AS used FROM ${name}`,
    );
    sequences.push({ name, ...state });
  }
  return { release: VERSION, createdAt, migrations, tables, sequences };
}
