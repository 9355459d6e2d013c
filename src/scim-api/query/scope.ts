import type { ResourceType } from '../attributes/attribute.js';
import type { SqlValues } from './sql-values.js';

/** The resources that a request can see, before its filter. */
export interface Scope {
  type: ResourceType;
  /** Tells this scope from every other. */
  key: string;
  /** Tells scopes apart only where they serve the same resource differently. */
  variant: string;
  /** The members of a WITH clause that defines `resources`, and what else the attributes read. */
  relations(sql: SqlValues): string;
}

/** Whether the user in the row `alias` is in one of these groups, by display or POSIX name. */
export function memberOfSql(alias: string, groupNames: string[], sql: SqlValues): string {
  const names = groupNames.map((name) => `fold_case(${sql.add(name, 'text')})`).join(', ');
  return `${alias}.seq IN (
    SELECT m.user_seq FROM memberships m JOIN groups g ON g.organization_id = $1 AND g.seq = m.group_seq
    WHERE fold_case(g.display_name) IN (${names}) OR fold_case(g.posix_name) IN (${names}))`;
}
