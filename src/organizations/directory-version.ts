import { SCHEMA_STATE_SQL } from '../platform/database/schema-state.js';

/** Equal for two readings only if the organization's directory is the same. Versions have no order. */
export type DirectoryVersion = string;

/** That of the organization `o`; NULL only while the schema is not whole, even if an outer join found no `o`. */
export const DIRECTORY_VERSION_SQL: string = `(${SCHEMA_STATE_SQL} || '/' || coalesce(o.version, 0))`;

/** The part that outlasts ordinary changes. While it holds, so does the content that a row's revision names. */
export function schemaStateOf(version: DirectoryVersion): string {
  return version.slice(0, version.indexOf('/'));
}
