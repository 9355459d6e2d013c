/*
 * A backup is this text, gzipped:
 *
 *   rollcall-backup 1
 *   <the manifest, as one line of JSON>
 *   <each table of the manifest in turn: its rows as PostgreSQL's COPY writes them, then a line "\.">
 *   sha256 <the digest of all that came before>
 *
 * Every later release must go on reading it.
 */
export const MAGIC = 'rollcall-backup ';
export const FORMAT_VERSION = 1;
export const END_OF_TABLE = '\\.\n';
export const DIGEST = 'sha256';

export interface Table {
  /** The table and column names are in SQL form: quoted, and with a schema, where that is needed. */
  name: string;
  columns: string[];
}

export interface Sequence {
  name: string;
  /** As text, since it may not fit a JavaScript number. */
  value: string;
  /** Whether `value` has been handed out already (`is_called` in PostgreSQL). */
  used: boolean;
}

export interface Manifest {
  release: string;
  createdAt: string;
  /** The migrations that had run when the backup was made. They define the schema that the rows fit. */
  migrations: string[];
  tables: Table[];
  sequences: Sequence[];
}
