import type { EntityManager } from 'typeorm';
import { isOutage } from '../../platform/database/database-errors.js';
import {
  type SuspendAndResumeSql,
  suspendForeignKeysSql,
  suspendIndexesSql,
} from '../../platform/database/suspension.js';

/** For fewer users, the time that a bulk load saves is not worth locking the tables. */
export const BULK_LOAD_USERS = 10_000;

const TABLES = [
  'organizations',
  'users',
  'groups',
  'ssh_keys',
  'memberships',
  'user_source_ids',
  'reserved_posix_ids',
  'user_periods',
  'membership_periods',
  'audit_events',
].join();
const OIDS = `'{${TABLES}}'::regclass[]`;

// The role must be allowed to alter the tables and create indexes. Neither can be done while a deferred trigger, such
// as an add-on's, has yet to run.
const IS_POSSIBLE = `SELECT WHERE NOT EXISTS (SELECT FROM users)
  AND NOT EXISTS (SELECT FROM pg_class WHERE oid = ANY (${OIDS})
    AND NOT (pg_has_role(relowner, 'USAGE') AND has_schema_privilege(relnamespace, 'CREATE')))
  AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = ANY (${OIDS}) AND tgdeferrable)`;

// The triggers on groups search that table while it is written, so it keeps its indexes.
const SUSPENSIONS = `
  ${suspendIndexesSql(`indrelid = ANY (${OIDS}) AND indrelid <> 'groups'::regclass AND NOT indisunique`)}
  UNION ALL ${suspendForeignKeysSql(`conrelid = ANY (${OIDS}) AND confrelid = ANY (${OIDS})`)}`;

/**
 * Runs `write`. If the database has no users yet, the foreign keys are checked and the indexes are built once at the
 * end, which is much faster than row by row. That locks out readers until the commit, so it is never done where
 * anybody's login could depend on them.
 */
export async function withBulkLoad(manager: EntityManager, write: () => Promise<void>): Promise<void> {
  if (!(await lockIfPossible(manager))) return write();
  // A small sample is enough to describe a single organization. The second setting limits the memory for sorting.
  await manager.query(`SET LOCAL default_statistics_target = 25; SET LOCAL maintenance_work_mem = '64MB'`);
  const statements = await manager.query<SuspendAndResumeSql[]>(SUSPENSIONS);
  for (const { suspend } of statements) await manager.query(suspend);
  await write();
  for (const { resume } of statements) await manager.query(resume);
}

async function lockIfPossible(manager: EntityManager): Promise<boolean> {
  const isPossible = async (): Promise<boolean> => (await manager.query<unknown[]>(IS_POSSIBLE)).length > 0;
  if (!(await isPossible())) return false;
  await manager.query('SAVEPOINT locking');
  try {
    // A backup or another import may use a table for long, and every reader would queue behind this request.
    await manager.query(`SET LOCAL lock_timeout = 200; LOCK ${TABLES}; SET LOCAL lock_timeout = DEFAULT`);
    // Somebody may have added a user while this waited.
    if (await isPossible()) {
      await manager.query('RELEASE locking');
      return true;
    }
  } catch (error) {
    if (!isOutage(error)) throw error;
  }
  await manager.query('ROLLBACK TO locking; RELEASE locking');
  return false;
}
