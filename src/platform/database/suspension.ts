/** A statement that removes something that slows down the loading of rows, and one that puts it back. */
export interface SuspendAndResumeSql {
  suspend: string;
  resume: string;
}

/** Selects a `SuspendAndResumeSql` for each index that meets the condition and belongs to no constraint. */
export function suspendIndexesSql(condition: string): string {
  return `SELECT format('DROP INDEX %s', indexrelid::regclass) AS suspend, pg_get_indexdef(indexrelid) AS resume
    FROM pg_index WHERE ${condition} AND NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid)
      AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = indexrelid)`;
}

/** Selects a `SuspendAndResumeSql` for each foreign key that meets the condition. Resuming it checks every row. */
export function suspendForeignKeysSql(condition: string): string {
  return `SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS suspend,
      format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS resume
    FROM pg_constraint WHERE ${condition} AND contype = 'f' AND conparentid = 0`;
}
