import { to as copyTo } from 'pg-copy-streams';
import type { EntityManager } from 'typeorm';
import { Settings } from '../platform/config/settings.js';
import { VERSION } from '../platform/config/version.js';
import { isUnused } from '../platform/database/embedded/data-dir.js';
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
  if (!settings.databaseUrl && (await isUnused(settings.dataDir))) {
    throw new DomainError(`There is no database in ${settings.dataDir}: check DATA_DIR and DATABASE_URL.`);
  }
  return withDatabase(settings, [], 'The backup failed', async (dataSource) => {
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
        // Before the first query fixes the snapshot: a table that a migration rewrote after it would look empty.
        await manager.query(`LOCK ${tables.map(({ name }) => name).join(', ')} IN ACCESS SHARE MODE`);
        await refuseHalfRestored(manager);
        const manifest = await describe(manager);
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
  });
}

/** By the foreign keys alone, which every release has: a trigger that is off is no reason to go without a backup. */
async function refuseHalfRestored(manager: EntityManager): Promise<void> {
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

async function describe(manager: EntityManager): Promise<Manifest> {
  const createdAt = new Date().toISOString();
  const migrations = await listMigrations(manager);
  const tables = await listTables(manager);
  // Sequences ignore snapshots. Read after ours began, each is at least as far on as any row in it.
  const sequences: Sequence[] = [];
  for (const name of await listSequences(manager)) {
    const [state]: [Omit<Sequence, 'name'>] = await manager.query(
      `SELECT last_value::text AS value, is_called AS used FROM ${name}`,
    );
    sequences.push({ name, ...state });
  }
  return { release: VERSION, createdAt, migrations, tables, sequences };
}
