import type { SqlValues } from '../../platform/database/sql-values.js';
import type { ResourceType } from '../attributes/attribute.js';

/** SQL expressions for arrays of group `seq`s. */
export interface GroupSets {
  /** The groups that the token is limited to, or null if it is not limited. */
  limit: string | null;
  /** The groups that the request names, or null if it names none. */
  named: string | null;
}

/** The resources that a request can see, before its filter is applied. */
export interface Scope {
  type: ResourceType;
  /** The groups that the request names. */
  groupNames: string[] | undefined;
  /** Goes into cache keys. It must differ between scopes that give different JSON for the same resource. */
  variant: string;
  /**
   * The entries of a WITH clause that define `resources` and any other relation that the attributes read. They must
   * be built on `visible_users` and `visible_groups`. If `alreadyMatched` is true, the statement selects its
   * resources by `seq`, so the scope's conditions need not be checked again.
   */
  relations(sets: GroupSets, sql: SqlValues, alreadyMatched: boolean): string;
}
