import { VERSION } from '../../platform/config/version.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import type { ScimGrant } from '../../scim-tokens/token-verifier.js';
import { limitSql, namedGroupsSql, visibleSql } from '../../scim-tokens/visibility.js';
import { JsonTemplate } from '../attributes/json-template.js';
import { select } from '../attributes/selection.js';
import { selectsKind } from '../filter/filter.js';
import { parseFilter } from '../filter/filter-parser.js';
import { filterSql } from '../filter/filter-sql.js';
import { digest } from '../http/scim-document.js';
import type { ScimParameters } from './scim-parameters.js';
import type { GroupSets, Scope } from './scope.js';
import { parseSort, type Sort } from './sort.js';

/** The beginning of a statement, and the values that it has so far. */
export interface Prelude {
  prelude: string;
  sql: SqlValues;
}

/** `GroupSets` as read from the snapshot that the statement will run in. */
export type KnownGroups = Record<keyof GroupSets, number[] | null>;

/** Which resources there are, and how each is served: all that reading one by id needs. */
export class ResourceQuery {
  /** $1 and $2 of every statement. */
  protected readonly values: unknown[];
  protected readonly selecting: [attributes: string[], excluded: string[]];

  constructor(
    readonly grant: ScimGrant,
    private readonly endpoint: string,
    readonly scope: Scope,
    parameters: ScimParameters,
  ) {
    this.values = [grant.tenant.id, endpoint];
    this.selecting = [parameters.list('attributes'), parameters.list('excludedAttributes')];
  }

  template(): JsonTemplate {
    const { type } = this.scope;
    return new JsonTemplate(type, select(type, ...this.selecting), this.endpoint);
  }

  /** In a statement of its own, so that the others are planned for the size of these very groups. */
  async readGroups(reader: Reader): Promise<KnownGroups> {
    const { groupNames } = this.scope;
    const sql = new SqlValues([]);
    const limit = limitSql(this.grant, sql);
    const named = groupNames ? namedGroupsSql(this.grant.tenant, groupNames, sql) : null;
    if (!limit && !named) return { limit, named } as KnownGroups;
    const [groups] = await reader.query<KnownGroups>(
      `SELECT to_json(${limit}::bigint[]) AS limit, to_json(${named}::bigint[]) AS named`,
      sql.values,
    );
    return groups!;
  }

  /** A WITH clause that defines `resources`. */
  begin(groups: KnownGroups, values: readonly unknown[] = this.values, found: boolean = false): Prelude {
    const sql = new SqlValues(values);
    const limit = groups.limit && sql.add(groups.limit, 'bigint[]');
    const named = groups.named && sql.add(groups.named, 'bigint[]');
    // PostgreSQL wants a type for every parameter, whether or not the rest uses it.
    const prelude = `WITH declared AS (SELECT $1::integer, $2::text, ${named}),
      ${visibleSql(this.grant, sql, limit)}, ${this.scope.relations({ limit, named }, sql, found)}`;
    return { prelude, sql };
  }

  /** As `begin`, for a statement that reads only resources which another has found. */
  beginReading(groups: KnownGroups): Prelude {
    return this.begin(groups, this.values, true);
  }
}

/** A list request less its paging. */
export class ListQuery extends ResourceQuery {
  readonly sort: Sort | undefined;
  /** The same for queries that match the same resources. */
  readonly matchKey: string;
  /** The same for queries that serve a resource as the same JSON. */
  readonly shapeKey: string;
  /** The same for every page of a walk, on any instance. */
  readonly walkKey: string;
  /** Whether walking it is a consumer's sync, rather than a lookup. */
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
    this.isSync = type.name === 'User' && (!parsed || selectsKind(parsed));
    this.conditionValues = sql.values;
    this.sort = parseSort(type, parameters);

    const matching = [grant.tenant.id, grant.groupIds, type.name, scope.groupNames, scope.variant, filter];
    this.matchKey = digest(JSON.stringify([matching, endpoint]));
    this.shapeKey = digest(JSON.stringify([VERSION, endpoint, type.name, scope.variant, this.selecting]));
    this.walkKey = digest(
      JSON.stringify([matching, this.selecting, parameters.text('sortBy'), this.sort?.descending]),
    );
  }

  /** As `begin`, with the FROM and WHERE clauses that give the resources `r` which pass the filter. */
  beginMatching(groups: KnownGroups): Prelude & { matches: string } {
    return {
      ...this.begin(groups, this.conditionValues),
      matches: `FROM resources r WHERE ${this.condition}`,
    };
  }
}
