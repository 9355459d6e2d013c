import type { ResourceType } from '../attributes/attribute.js';
import type { SqlValues } from '../../platform/database/sql-values.js';

/** Whether a statement searches all resources, or looks at a few whose keys it has. */
export type Reach = 'all' | 'few';

/** The resources that a request can see, before its filter. */
export interface Scope {
  type: ResourceType;
  /** Tells this scope from every other. */
  key: string;
  /** Tells scopes apart only where they serve the same resource differently. */
  variant: string;
  /** The members of a WITH clause that defines `resources`, and what else the attributes read. */
  relations(sql: SqlValues, reach: Reach): string;
}

/** Whether the user in the row `alias` is in one of these groups, by display or POSIX name. */
export function memberOfSql(alias: string, groupNames: string[], sql: SqlValues, reach: Reach): string {
  const names = groupNames.map((name) => `fold_case(${sql.add(name, 'text')})`).join(', ');
  const groups = `SELECT seq FROM groups WHERE organization_id = $1
    AND (fold_case(display_name) IN (${names}) OR fold_case(posix_name) IN (${names}))`;
  if (reach === 'all')
    return `${alias}.seq IN (SELECT user_seq FROM memberships WHERE group_seq IN (${groups}))`;
  // OFFSET 0 keeps the planner, which expects a group of average size, from reading all of the members.
  return `EXISTS (SELECT FROM memberships WHERE user_seq = ${alias}.seq AND group_seq = ANY (ARRAY(${groups})) OFFSET 0)`;
}
