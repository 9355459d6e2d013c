import type { Tenant } from '../../access/caller.js';
import { VERSION } from '../../config/version.js';
import { JsonTemplate } from '../attributes/json-template.js';
import { select } from '../attributes/selection.js';
import { filterSql } from '../filter/filter-sql.js';
import { parseFilter } from '../filter/filter-parser.js';
import { digest } from '../http/scim-document.js';
import type { Parameters } from './parameters.js';
import type { Scope } from './scope.js';
import { parseSort, type Sort } from './sort.js';
import { SqlValues } from './sql-values.js';

/** SQL with its values. */
export interface Clause {
  sql: string;
  values: readonly unknown[];
}

/** Which resources there are, and how each is served: all that reading one by id needs. */
export class ResourceQuery {
  /** A WITH clause that defines `resources`. */
  readonly prelude: Clause;
  readonly template: JsonTemplate;

  constructor(
    readonly tenant: Tenant,
    endpoint: string,
    scope: Scope,
    parameters: Parameters,
  ) {
    const sql = new SqlValues([tenant.id, endpoint]);
    // PostgreSQL wants a type for every parameter, whether or not the rest uses it.
    const declared = 'declared AS (SELECT $1::integer, $2::text)';
    this.prelude = { sql: `WITH ${declared}, ${scope.relations(sql)}`, values: sql.values };
    const selection = select(
      scope.type,
      parameters.list('attributes'),
      parameters.list('excludedAttributes'),
    );
    this.template = new JsonTemplate(scope.type, selection, endpoint);
  }
}

/** A list request less its paging. */
export class ListQuery extends ResourceQuery {
  /** A condition on `r`. Its values begin with the prelude's. */
  readonly condition: Clause;
  readonly sort: Sort | undefined;
  /** The same for queries that match the same resources. */
  readonly matchKey: string;
  /** The same for queries that serve a resource as the same JSON. */
  readonly shapeKey: string;
  /** The same for every page of a walk, on any instance. */
  readonly walkKey: string;

  constructor(tenant: Tenant, endpoint: string, scope: Scope, parameters: Parameters) {
    super(tenant, endpoint, scope, parameters);
    const { type } = scope;
    const filter = parameters.text('filter');
    const sql = new SqlValues(this.prelude.values);
    this.condition = {
      sql: filter === undefined ? 'true' : filterSql(type, parseFilter(filter), sql),
      values: sql.values,
    };
    this.sort = parseSort(type, parameters);

    const matching = [tenant.id, type.name, scope.key, filter];
    const selecting = [parameters.text('attributes'), parameters.text('excludedAttributes')];
    this.matchKey = digest(JSON.stringify([matching, endpoint]));
    this.shapeKey = digest(JSON.stringify([VERSION, endpoint, scope.variant, selecting]));
    this.walkKey = digest(
      JSON.stringify([matching, selecting, parameters.text('sortBy'), this.sort?.descending]),
    );
  }
}
