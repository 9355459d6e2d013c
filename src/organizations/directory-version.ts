import { SCHEMA_STATE_SQL } from '../platform/database/schema-state.js';

/** If two readings give the same version, the organization's directory has not changed. Versions have no order. */
export type DirectoryVersion = string;

/** The version of the organization `o`. It is NULL only during a restore, even if an outer join found no `o`. */
export const DIRECTORY_VERSION_SQL: string = `(${SCHEMA_STATE_SQL} || '/' || coalesce(o.version, 0))`;

/** The part of a version that only a restore or a schema change alters. Revisions are comparable while it stays the same. */
export function schemaStateOf(version: DirectoryVersion): string {
  return version.slice(0, version.indexOf('/'));
}
