import type { EntityManager } from 'typeorm';
import {
  type SuspendAndResumeSql,
  suspendForeignKeysSql,
  suspendIndexesSql,
} from '../platform/database/suspension.js';
import type { Table } from './backup-format.js';

/**
 * The tables and sequences to back up: all in our schema, and all in other schemas that have the same owner as
 * ours. They are read from PostgreSQL's catalog, so that those of later migrations and add-ons are included. The
 * `migrations` table and the tables that belong to extensions are left out.
 */
const OUR_RELATIONS = `
  SELECT c.oid, c.oid::regclass::text AS name, c.relkind
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  LEFT JOIN pg_class record ON record.oid = to_regclass('migrations')
  WHERE (n.nspname = current_schema() OR c.relowner = record.relowner)
    AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND c.oid IS DISTINCT FROM record.oid
    AND NOT EXISTS (
      SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid
        AND (d.deptype = 'e' OR d.refclassid = 'pg_class'::regclass AND d.refobjid = record.oid))`;

export function listTables(manager: EntityManager): Promise<Table[]> {
  return manager.query(
    `SELECT name, ARRAY(
       SELECT quote_ident(attname) FROM pg_attribute
       WHERE attrelid = r.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum) AS columns
     FROM (${OUR_RELATIONS}) r WHERE relkind = 'r' ORDER BY name`,
  );
}

export async function listSequences(manager: EntityManager): Promise<string[]> {
  return names(
    await manager.query(`SELECT name FROM (${OUR_RELATIONS}) r WHERE relkind = 'S' ORDER BY name`),
  );
}

export async function listMigrations(manager: EntityManager): Promise<string[]> {
  const recorded: unknown[] = await manager.query(`SELECT WHERE to_regclass('migrations') IS NOT NULL`);
  return recorded.length > 0 ? names(await manager.query('SELECT name FROM migrations ORDER BY id')) : [];
}

/**
 * Statements that remove indexes, foreign keys and triggers before rows are loaded, and put them back afterwards.
 * Triggers would mark the rows as new, foreign keys would force an order on the tables, and an index is faster to
 * build at the end. None of the statements needs a superuser.
 */
export function listStatementsAroundLoad(manager: EntityManager): Promise<SuspendAndResumeSql[]> {
  return manager.query(
    `WITH r AS (${OUR_RELATIONS})
     ${suspendIndexesSql(`indrelid IN (SELECT oid FROM r WHERE relkind = 'r')`)}
     UNION ALL
     ${suspendForeignKeysSql('conrelid IN (SELECT oid FROM r)')}
     UNION ALL
     SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', name, tgname),
       format('ALTER TABLE %s ENABLE %s TRIGGER %I', name, CASE tgenabled WHEN 'A' THEN 'ALWAYS' END, tgname)
     FROM r JOIN pg_trigger ON tgrelid = r.oid WHERE relkind = 'r' AND NOT tgisinternal AND tgenabled IN ('O', 'A')`,
  );
}

function names(rows: { name: string }[]): string[] {
  return rows.map(({ name }) => name);
}
