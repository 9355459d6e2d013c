import type { SqlValues } from '../../platform/database/sql-values.js';
import type { ResourceType } from '../attributes/attribute.js';

/** Arrays of group `seq`s, as SQL. */
export interface GroupSets {
  /** Those that the token is limited to, if it is. */
  limit: string | null;
  /** Those that the request names, if it does. */
  named: string | null;
}

/** The resources that a request can see, before its filter. */
export interface Scope {
  type: ResourceType;
  /** The groups that the request names. */
  groupNames: string[] | undefined;
  /** Differs between scopes that serve the same resource differently. */
  variant: string;
  /**
   * The members of a WITH clause that defines `resources`, and what else the attributes read.
   * They are built on `visible_users` and `visible_groups`. With `found`, the statement names its resources by
   * `seq`, and who belongs to the scope need not be decided again.
   */
  relations(sets: GroupSets, sql: SqlValues, found: boolean): string;
}
