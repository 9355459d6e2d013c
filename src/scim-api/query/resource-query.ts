import type { Tenant } from '../../platform/access/caller.js';
import { VERSION } from '../../platform/config/version.js';
import { JsonTemplate } from '../attributes/json-template.js';
import { select } from '../attributes/selection.js';
import { parseFilter } from '../filter/filter-parser.js';
import { filterSql } from '../filter/filter-sql.js';
import { digest } from '../http/scim-document.js';
import type { Parameters } from './parameters.js';
import type { Reach, Scope } from './scope.js';
import { parseSort, type Sort } from './sort.js';
import { SqlValues } from '../../platform/database/sql-values.js';

/** The beginning of a statement, and the values that it has so far. */
export interface Prelude {
  prelude: string;
  sql: SqlValues;
}

/** Which resources there are, and how each is served: all that reading one by id needs. */
export class ResourceQuery {
  /** $1 and $2 of every statement. */
  protected readonly values: unknown[];
  protected readonly selecting: [attributes: string[], excluded: string[]];

  constructor(
    readonly tenant: Tenant,
    private readonly endpoint: string,
    private readonly scope: Scope,
    parameters: Parameters,
  ) {
    this.values = [tenant.id, endpoint];
    this.selecting = [parameters.list('attributes'), parameters.list('excludedAttributes')];
  }

  template(): JsonTemplate {
    const { type } = this.scope;
    return new JsonTemplate(type, select(type, ...this.selecting), this.endpoint);
  }

  /** A WITH clause that defines `resources`. */
  begin(reach: Reach, values: readonly unknown[] = this.values): Prelude {
    const sql = new SqlValues(values);
    // PostgreSQL wants a type for every parameter, whether or not the rest uses it.
    return {
      prelude: `WITH declared AS (SELECT $1::integer, $2::text), ${this.scope.relations(sql, reach)}`,
      sql,
    };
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
  private readonly condition: string;
  private readonly conditionValues: unknown[];

  constructor(tenant: Tenant, endpoint: string, scope: Scope, parameters: Parameters) {
    super(tenant, endpoint, scope, parameters);
    const { type } = scope;
    const filter = parameters.text('filter');
    const sql = new SqlValues(this.values);
    this.condition = filter === undefined ? 'true' : filterSql(type, parseFilter(filter), sql);
    this.conditionValues = sql.values;
    this.sort = parseSort(type, parameters);

    const matching = [tenant.id, type.name, scope.key, filter];
    this.matchKey = digest(JSON.stringify([matching, endpoint]));
    this.shapeKey = digest(JSON.stringify([VERSION, endpoint, scope.variant, this.selecting]));
    this.walkKey = digest(
      JSON.stringify([matching, this.selecting, parameters.text('sortBy'), this.sort?.descending]),
    );
  }

  /** As `begin`, with the FROM and WHERE clauses that give the resources `r` which pass the filter. */
  beginMatching(reach: Reach): Prelude & { matches: string } {
    return {
      ...this.begin(reach, this.conditionValues),
      matches: `FROM resources r WHERE ${this.condition}`,
    };
  }
}
