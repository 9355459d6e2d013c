import { type Attribute, isMultiValued, type ResourceType } from '../attributes/attribute.js';
import { type AttributePath, leafOf, named, resolvePath } from '../attributes/attribute-path.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
import { quoted } from '../../platform/http/query-parameters.js';
import { comparisonSql } from './comparison-sql.js';
import { badFilter, type Comparison, type Filter, type Token } from './filter.js';

type Resolver = (path: Token) => AttributePath;

/** PostgreSQL may hash a subquery's rows in memory, for speed. Past this many it must look up each resource's own. */
const MAX_HASHED = 4;

/** Some value of a multi-valued attribute meets the condition. Kept apart, so that alternatives share a subquery. */
interface SomeRow {
  rows: NonNullable<Attribute['rows']>;
  condition: string;
}

type Term = string | SomeRow;

/** The condition on the resource `r` that a filter stands for. */
export function filterSql(type: ResourceType, filter: Filter, sql: SqlValues): string {
  const unserved = [schemasOf(type), NO_EXTERNAL_ID];
  const compiler = new Compiler(sql);
  return compiler.sqlOf(filter, ({ text, at }) => {
    const attribute = named(unserved, text);
    const path = resolvePath(type, text) ?? (attribute && { attribute });
    if (!path) throw badFilter(at, `${quoted(text)} is not an attribute of ${type.path}`);
    return path;
  });
}

/** Any resource may have one (RFC 7643 §3.1), so clients look groups up by it too. */
const NO_EXTERNAL_ID: Attribute = {
  name: 'externalId',
  description: '',
  type: 'string',
  sql: 'NULL::text',
  optional: true,
};

/** Every resource has its extension's values, whether or not this request asks to see them. */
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

  /** Terms of which one must hold. */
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
      case 'within': {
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
        throw badFilter(value.at, 'null goes only with "eq" and "ne"');
      return [operator === 'ne' ? present(path) : absent()];
    }
    const leaf = leafOf(path);
    if (!leaf)
      throw badFilter(comparison.path.at, `name one of the sub-attributes of ${path.attribute.name}`);
    const matches = someValue(path.attribute, comparisonSql(leaf, comparison, this.sql));
    // An attribute with no values differs from every value, as an absent single one does.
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
      const unhashed = ++this.subqueries > MAX_HASHED ? 'OFFSET 0' : '';
      plain.push(
        `EXISTS (SELECT FROM ${from} WHERE ${owner} = r.seq AND (${conditions.join(' OR ')}) ${unhashed})`,
      );
    }
    return `(${plain.join(' OR ')})`;
  }
}

function subAttributeOf(parent: Attribute): Resolver {
  return ({ text, at }) => {
    const attribute = named(parent.subAttributes, text);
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
