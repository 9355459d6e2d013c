import { type Attribute, isMultiValued, type ResourceType } from '../attributes/attribute.js';
import { type AttributePath, leafOf, findAttribute, resolvePath } from '../attributes/attribute-path.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
import { quoted } from '../../platform/http/query-parameters.js';
import { comparisonSql } from './comparison-sql.js';
import { badFilter, type Comparison, type Filter, type Token } from './filter.js';

type Resolver = (path: Token) => AttributePath;

/**
 * PostgreSQL may load all of a subquery's rows into a hash table, which is fast but takes memory. After this many
 * subqueries in one filter, `OFFSET 0` makes it look up each resource's rows instead.
 */
const MAX_HASHED_SUBQUERIES = 4;

/**
 * "Some value of a multi-valued attribute meets the condition". It is not turned into SQL at once, so that several
 * of these joined by `or` can share one subquery.
 */
interface SomeRow {
  rows: NonNullable<Attribute['rows']>;
  condition: string;
}

type Term = string | SomeRow;

/** Translates a filter into an SQL condition on the resource `r`. */
export function filterSql(type: ResourceType, filter: Filter, sql: SqlValues): string {
  const filterOnly = [schemasOf(type), NO_EXTERNAL_ID];
  const compiler = new Compiler(sql);
  return compiler.sqlOf(filter, ({ text, at }) => {
    const attribute = findAttribute(filterOnly, text);
    const path = resolvePath(type, text) ?? (attribute && { attribute });
    if (!path) throw badFilter(at, `${quoted(text)} is not an attribute of ${type.path}`);
    return path;
  });
}

/**
 * Groups have no externalId, but RFC 7643 §3.1 allows one, so clients filter on it. Such a filter matches nothing.
 */
const NO_EXTERNAL_ID: Attribute = {
  name: 'externalId',
  description: '',
  type: 'string',
  sql: 'NULL::text',
  optional: true,
};

/** `schemas` as a filter sees it. It always includes the extension, whether or not this request asks for that. */
function schemasOf({ schema, extension }: ResourceType): Attribute {
  const from = `(VALUES ('${schema.urn}'), ('${extension.urn}')) s (urn)`;
  return {
    name: 'schemas',
    description: '',
    type: 'string',
    sql: 's.urn',
    rows: { from, owner: 'r.seq', orderBy: '1' },
  };
}

class Compiler {
  private subqueries = 0;

  constructor(private readonly sql: SqlValues) {}

  sqlOf(filter: Filter, resolve: Resolver): string {
    return this.anyOf(this.alternatives(filter, resolve));
  }

  /** Compiles a filter into terms that are to be joined with OR. */
  private alternatives(filter: Filter, resolve: Resolver): Term[] {
    switch (filter.kind) {
      case 'or':
        return filter.operands.flatMap((operand) => this.alternatives(operand, resolve));
      case 'and':
        return [filter.operands.map((operand) => this.sqlOf(operand, resolve)).join(' AND ')];
      case 'not':
        return [`NOT ${this.sqlOf(filter.operand, resolve)}`];
      case 'present':
        return [present(resolve(filter.path))];
      case 'compare':
        return this.compare(resolve(filter.path), filter);
      case 'valuePath': {
        const { attribute, sub } = resolve(filter.path);
        if (sub || !attribute.subAttributes) {
          throw badFilter(filter.path.at, `${quoted(filter.path.text)} has no sub-attributes to filter on`);
        }
        return [someValue(attribute, this.sqlOf(filter.filter, subAttributeOf(attribute)))];
      }
    }
  }

  private compare(path: AttributePath, comparison: Comparison): Term[] {
    const { operator, value } = comparison;
    const absent = (): string => `NOT ${this.anyOf([present(path)])}`;
    if (!value.quoted && value.text.toLowerCase() === 'null') {
      if (operator !== 'eq' && operator !== 'ne')
        throw badFilter(value.at, 'null can only be compared with "eq" and "ne"');
      return [operator === 'ne' ? present(path) : absent()];
    }
    const leaf = leafOf(path);
    if (!leaf)
      throw badFilter(comparison.path.at, `name one of the sub-attributes of ${path.attribute.name}`);
    const matches = someValue(path.attribute, comparisonSql(leaf, comparison, this.sql));
    // `ne` is also true of an attribute with no values, just as it is of an absent single value.
    return operator === 'ne' && isMultiValued(path.attribute) ? [matches, absent()] : [matches];
  }

  private anyOf(terms: Term[]): string {
    const plain: string[] = [];
    const shared = new Map<SomeRow['rows'], string[]>();
    for (const term of terms) {
      if (typeof term === 'string') plain.push(term);
      else shared.set(term.rows, [...(shared.get(term.rows) ?? []), term.condition]);
    }
    for (const [{ from, owner }, conditions] of shared) {
      const unhashed = ++this.subqueries > MAX_HASHED_SUBQUERIES ? 'OFFSET 0' : '';
      plain.push(
        `EXISTS (SELECT FROM ${from} WHERE ${owner} = r.seq AND (${conditions.join(' OR ')}) ${unhashed})`,
      );
    }
    return `(${plain.join(' OR ')})`;
  }
}

function subAttributeOf(parent: Attribute): Resolver {
  return ({ text, at }) => {
    const attribute = findAttribute(parent.subAttributes, text);
    if (!attribute) throw badFilter(at, `${quoted(text)} is not a sub-attribute of ${parent.name}`);
    return { attribute };
  };
}

function someValue({ rows, oneValueIf }: Attribute, condition: string): Term {
  if (rows) return { rows, condition };
  return oneValueIf ? `(${oneValueIf} AND ${condition})` : condition;
}

function present({ attribute, sub }: AttributePath): Term {
  const leaves = sub ? [sub] : (attribute.subAttributes ?? [attribute]);
  const anyLeaf = leaves.map((leaf) => (leaf.optional ? `${leaf.sql} IS NOT NULL` : 'true')).join(' OR ');
  return someValue(attribute, `(${anyLeaf})`);
}
