import pg from 'pg';
import { DomainError } from '../../errors/domain-errors.js';

/**
 * The indexes that keep names unique hold what ICU's case folding gave when each row was written. Another ICU can
 * fold a name differently, and would then miss rows and admit duplicates. PostgreSQL notes its ICU's version when it
 * creates a data folder, so this works for the folders of every release.
 */
export async function requireSameIcu(url: string, dataDir: string): Promise<void> {
  const client = new pg.Client(url).on('error', () => undefined);
  await client.connect();
  const versions = client.query<{ stored: string; running: string }>(
    `SELECT collversion AS stored, pg_collation_actual_version(oid) AS running FROM pg_collation WHERE collname = 'und-x-icu'`,
  );
  const [row] = (await versions.finally(() => client.end())).rows;
  if (!row?.running) {
    throw new DomainError(
      `The PostgreSQL that runs ${dataDir}, or the one that created it, was built without ICU, which Rollcall needs. Set POSTGRES_BIN to another build.`,
    );
  }
  if (row.stored !== row.running) {
    throw new DomainError(
      `${dataDir} was created by a PostgreSQL with another ICU (collation version ${row.stored}, and this one has ${row.running}), ` +
        'which could damage its indexes. Set POSTGRES_BIN as it was then. Or run "rollcall backup", which still works, and then "rollcall restore" into a new DATA_DIR.',
    );
  }
}
