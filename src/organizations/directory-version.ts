/** Identifies one state of an organization's directory. */
export interface DirectoryVersion {
  /** When it last changed, in milliseconds. Every change has a later time than the one before. */
  version: number;
  /** Differs after a failover or a restore, which may have undone changes: versions of two histories do not compare. */
  history: string;
}

export function millisecondsSql(column: string): string {
  return `(date_part('epoch', ${column}) * 1000)::bigint`;
}

/** The columns of a `DirectoryVersion`, for the organization `o`. */
export const DIRECTORY_VERSION_SQL: string = `o.version,
  concat(o.tableoid, '/', date_part('epoch', pg_postmaster_start_time())) AS history`;
