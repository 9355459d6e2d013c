import type { EntityManager, MigrationInterface } from 'typeorm';
import { ADD_ON } from '../platform/database/data-source.js';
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
 * Takes back the migrations that have run on an empty database, so that an earlier schema can be built there.
 * Whatever else the database holds stays, and makes this fail if it depends on what they made.
 */
export async function rewindSchema(manager: EntityManager, executed: MigrationInterface[]): Promise<void> {
  const runner = manager.queryRunner!;
  const isAddOn = (migration: MigrationInterface): boolean => nameOf(migration).startsWith(ADD_ON);
  // What is built next belongs to the same owner, also when a superuser restores.
  await manager.query(
    `SELECT set_config('role', pg_get_userbyid(relowner), true) FROM pg_class WHERE oid = 'migrations'::regclass`,
  );
  for (const migration of executed.filter(isAddOn).reverse()) await migration.down(runner);

  // Ours cannot be undone, so they are run once more, aside, to see what they make.
  await manager.query(
    'SAVEPOINT trial; CREATE SCHEMA rollcall_trial; SET LOCAL search_path = rollcall_trial',
  );
  for (const migration of executed.filter((each) => !isAddOn(each))) await migration.up(runner);
  const drops = await manager.query<{ statement: string }[]>(DROPS);
  await manager.query('ROLLBACK TO SAVEPOINT trial');

  for (const { statement } of drops) await manager.query(statement);
  await manager.query('DROP TABLE migrations');
}
