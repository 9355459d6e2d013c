import type { EntityManager, MigrationInterface } from 'typeorm';
import { ADD_ON_PREFIX } from '../platform/database/data-source.js';
import { nameOf } from '../platform/database/migrate.js';

/** Statements that drop what the current schema holds, in an order that needs no CASCADE. */
const DROPS = `
  SELECT format('DROP %s IF EXISTS %s', kind, string_agg(name, ', ')) AS statement FROM (
    SELECT CASE relkind WHEN 'v' THEN 1 WHEN 'r' THEN 2 ELSE 3 END AS step, oid::regclass::text AS name,
      CASE relkind WHEN 'v' THEN 'VIEW' WHEN 'r' THEN 'TABLE' ELSE 'SEQUENCE' END AS kind
    FROM pg_class WHERE relnamespace = current_schema()::regnamespace AND relkind IN ('v', 'r', 'S')
    UNION ALL
    SELECT 4, oid::regprocedure::text, 'ROUTINE' FROM pg_proc WHERE pronamespace = current_schema()::regnamespace
  ) objects GROUP BY step, kind ORDER BY step`;

/**
 * Undoes the migrations that have run on an empty database, so that the schema of an older backup can be built.
 * Other objects in the database are kept. If one of them depends on our schema, this fails.
 */
export async function rewindSchema(manager: EntityManager, executed: MigrationInterface[]): Promise<void> {
  const runner = manager.queryRunner!;
  const isAddOn = (migration: MigrationInterface): boolean => nameOf(migration).startsWith(ADD_ON_PREFIX);
  // Switch to the role that owns the tables, so that it also owns the new ones when a superuser restores.
  await manager.query(
    `SELECT set_config('role', pg_get_userbyid(relowner), true) FROM pg_class WHERE oid = 'migrations'::regclass`,
  );
  for (const migration of executed.filter(isAddOn).reverse()) await migration.down(runner);

  // Our migrations have no `down`. To learn what to drop, run them in a temporary schema and list what they create.
  await manager.query(
    'SAVEPOINT trial; CREATE SCHEMA rollcall_trial; SET LOCAL search_path = rollcall_trial',
  );
  for (const migration of executed.filter((each) => !isAddOn(each))) await migration.up(runner);
  const drops = await manager.query<{ statement: string }[]>(DROPS);
  await manager.query('ROLLBACK TO SAVEPOINT trial');

  for (const { statement } of drops) await manager.query(statement);
  await manager.query('DROP TABLE migrations');
}
