import { VERSION } from '../../platform/config/version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import type { ScimGrant } from '../../scim-tokens/token-verifier.js';
import { limitSql, namedGroupsSql, visibleSql } from '../../scim-tokens/visibility.js';
import { JsonTemplate } from '../attributes/json-template.js';
import { select } from '../attributes/selection.js';
import { isSyncFilter } from '../filter/filter.js';
import { parseFilter } from '../filter/filter-parser.js';
import { filterSql } from '../filter/filter-sql.js';
import { digest } from '../http/scim-document.js';
import type { ScimParameters } from './scim-parameters.js';
import type { GroupSets, Scope } from './scope.js';
import { parseSort, type Sort } from './sort.js';

/** The WITH clause that a statement starts with, and the parameters collected so far. */
export interface StatementStart {
  withClause: string;
  sql: SqlValues;
}

/** The values of `GroupSets`. They must be read in the same transaction as the statements that use them. */
export type GroupSeqs = Record<keyof GroupSets, number[] | null>;

/** Which resources a request can see, and which of their attributes it wants. This is enough to read one by id. */
export class ResourceQuery {
  /** $1 and $2 of every statement: the organization's id and the SCIM endpoint. */
  protected readonly values: unknown[];
  protected readonly attributeLists: [attributes: string[], excluded: string[]];

  constructor(
    readonly grant: ScimGrant,
    private readonly endpoint: string,
    readonly scope: Scope,
    parameters: ScimParameters,
  ) {
    this.values = [grant.tenant.id, endpoint];
    this.attributeLists = [parameters.list('attributes'), parameters.list('excludedAttributes')];
  }

  template(): JsonTemplate {
    const { type } = this.scope;
    return new JsonTemplate(type, select(type, ...this.attributeLists), this.endpoint);
  }

  /**
   * Looks up the token's groups and the groups that the request names. It is a separate statement, so that
   * PostgreSQL can plan the later ones for the actual size of those groups.
   */
  async readGroups(reader: Reader): Promise<GroupSeqs> {
    const { groupNames } = this.scope;
    const sql = new SqlValues([]);
    const limit = limitSql(this.grant, sql);
    const named = groupNames ? namedGroupsSql(this.grant.tenant, groupNames, sql) : null;
    if (!limit && !named) return { limit, named } as GroupSeqs;
    const [groups] = await reader.query<GroupSeqs>(
      `SELECT to_json(${limit}::bigint[]) AS limit, to_json(${named}::bigint[]) AS named`,
      sql.values,
    );
    return groups!;
  }

  /** Starts a statement with a WITH clause that defines the relation `resources`. */
  begin(
    groups: GroupSeqs,
    values: readonly unknown[] = this.values,
    alreadyMatched: boolean = false,
  ): StatementStart {
    const sql = new SqlValues(values);
    const limit = groups.limit && sql.add(groups.limit, 'bigint[]');
    const named = groups.named && sql.add(groups.named, 'bigint[]');
    // `declared` gives every parameter a type. PostgreSQL needs that even for those that the statement does not
    // use.
    const withClause = `WITH declared AS (SELECT $1::integer, $2::text, ${named}),
      ${visibleSql(this.grant, sql, limit)}, ${this.scope.relations({ limit, named }, sql, alreadyMatched)}`;
    return { withClause, sql };
  }

  /** Like `begin`, for a statement that reads resources by the `seq`s that an earlier statement found. */
  beginReading(groups: GroupSeqs): StatementStart {
    return this.begin(groups, this.values, true);
  }
}

/** Everything about a list request except which page it wants. */
export class ListQuery extends ResourceQuery {
  readonly sort: Sort | undefined;
  /** A cache key that is equal for queries that match the same resources. */
  readonly matchKey: string;
  /** A cache key that is equal for queries that give the same JSON for a resource. */
  readonly formatKey: string;
  /** Identifies the query across the pages of a walk, on any instance. */
  readonly walkKey: string;
  /** Whether a walk of this query counts as a consumer's sync. A lookup of particular users does not. */
  readonly isSync: boolean;
  private readonly condition: string;
  private readonly conditionValues: unknown[];

  constructor(grant: ScimGrant, endpoint: string, scope: Scope, parameters: ScimParameters) {
    super(grant, endpoint, scope, parameters);
    const { type } = scope;
    const filter = parameters.text('filter');
    const sql = new SqlValues(this.values);
    const parsed = filter === undefined ? undefined : parseFilter(filter);
    this.condition = parsed ? filterSql(type, parsed, sql) : 'true';
    this.isSync = type.name === 'User' && (!parsed || isSyncFilter(parsed));
    this.conditionValues = sql.values;
    this.sort = parseSort(type, parameters);

    const matching = [grant.tenant.id, grant.groupIds, type.name, scope.groupNames, scope.variant, filter];
    this.matchKey = digest(JSON.stringify([matching, endpoint]));
    this.formatKey = digest(
      JSON.stringify([VERSION, endpoint, type.name, scope.variant, this.attributeLists]),
    );
    this.walkKey = digest(
      JSON.stringify([matching, this.attributeLists, parameters.text('sortBy'), this.sort?.descending]),
    );
  }

  /**
   * Like `begin`, and also returns the FROM and WHERE clauses that select the resources `r` that match the filter.
   */
  beginMatching(groups: GroupSeqs): StatementStart & { matches: string } {
    return {
      ...this.begin(groups, this.conditionValues),
      matches: `FROM resources r WHERE ${this.condition}`,
    };
  }
}
