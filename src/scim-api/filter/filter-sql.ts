import { type Attribute, isMultiValued, type ResourceType } from '../attributes/attribute.js';
import { type AttributePath, leafOf, named, resolvePath } from '../attributes/attribute-path.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
import { quoted } from '../scim-error.js';
import { comparisonSql } from './comparison-sql.js';
import { badFilter, type Comparison, type Filter, type Token } from './filter.js';

type Resolver = (path: Token) => AttributePath;

/** The condition on the resource `r` that a filter stands for. */
export function filterSql(type: ResourceType, filter: Filter, sql: SqlValues): string {
  return compile(filter, sql, ({ text, at }) => {
    const path = text.toLowerCase() === 'schemas' ? { attribute: schemasOf(type) } : resolvePath(type, text);
    if (!path) throw badFilter(at, `${quoted(text)} is not an attribute of ${type.path}`);
    return path;
  });
}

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

function compile(filter: Filter, sql: SqlValues, resolve: Resolver): string {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return `(${filter.operands.map((operand) => compile(operand, sql, resolve)).join(` ${filter.kind} `)})`;
    case 'not':
      return `NOT (${compile(filter.operand, sql, resolve)})`;
    case 'present':
      return present(resolve(filter.path));
    case 'compare':
      return compare(resolve(filter.path), filter, sql);
    case 'within': {
      const { attribute, sub } = resolve(filter.path);
      if (sub || !attribute.subAttributes) {
        throw badFilter(filter.path.at, `${quoted(filter.path.text)} has no sub-attributes to filter on`);
      }
      return someValue(attribute, compile(filter.filter, sql, subAttributeOf(attribute)));
    }
  }
}

function subAttributeOf(parent: Attribute): Resolver {
  return ({ text, at }) => {
    const attribute = named(parent.subAttributes, text);
    if (!attribute) throw badFilter(at, `${quoted(text)} is not a sub-attribute of ${parent.name}`);
    return { attribute };
  };
}

function someValue({ rows, oneValueIf }: Attribute, condition: string): string {
  if (rows) return `EXISTS (SELECT FROM ${rows.from} WHERE ${rows.owner} = r.seq AND ${condition})`;
  return oneValueIf ? `(${oneValueIf} AND ${condition})` : condition;
}

function present({ attribute, sub }: AttributePath): string {
  const leaves = sub ? [sub] : (attribute.subAttributes ?? [attribute]);
  const anyLeaf = leaves.map((leaf) => (leaf.optional ? `${leaf.sql} IS NOT NULL` : 'true')).join(' OR ');
  return someValue(attribute, `(${anyLeaf})`);
}

function compare(path: AttributePath, comparison: Comparison, sql: SqlValues): string {
  const { operator, value } = comparison;
  if (!value.quoted && value.text.toLowerCase() === 'null') {
    if (operator !== 'eq' && operator !== 'ne')
      throw badFilter(value.at, 'null goes only with "eq" and "ne"');
    return operator === 'ne' ? present(path) : `NOT ${present(path)}`;
  }
  const leaf = leafOf(path);
  if (!leaf) throw badFilter(comparison.path.at, `name one of the sub-attributes of ${path.attribute.name}`);
  const matches = someValue(path.attribute, comparisonSql(leaf, comparison, sql));
  // An attribute with no values differs from every value, as an absent single one does.
  return operator === 'ne' && isMultiValued(path.attribute)
    ? `(${matches} OR NOT ${present(path)})`
    : matches;
}
