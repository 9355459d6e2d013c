import { isUuid } from '../../platform/text/uuid.js';
import { type Attribute, comparableSql } from '../attributes/attribute.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
import { quoted } from '../../platform/http/query-parameters.js';
import { badFilter, type Comparison, type Operator, type Token } from './filter.js';

const SIGNS: Partial<Record<Operator, string>> = { eq: '=', gt: '>', ge: '>=', lt: '<', le: '<=' };
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const DATE_TIME =
  /^((?!0000)\d{4}-\d\d-\d\d)(T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,12})?)?(Z|[+-](?:0\d|1[0-4]):[0-5]\d)?$/i;

/** The SQL that compares one value. It is never NULL, so that `not` and `ne` are true of an absent value. */
export function comparisonSql(leaf: Attribute, comparison: Comparison, sql: SqlValues): string {
  if (comparison.operator === 'ne')
    return `NOT ${comparisonSql(leaf, { ...comparison, operator: 'eq' }, sql)}`;
  const test = leaf.type === 'string' || leaf.type === 'reference' ? textSql : orderedSql;
  return `(${leaf.optional ? `${leaf.sql} IS NOT NULL AND ` : ''}${test(leaf, comparison, sql)})`;
}

function textSql(leaf: Attribute, { operator, value: { text } }: Comparison, sql: SqlValues): string {
  // Compare as a uuid and not as text, so that PostgreSQL can use the index.
  if (leaf.uuid && operator === 'eq')
    return isUuid(text) ? `${leaf.sql} = ${sql.add(text, 'uuid')}` : 'false';
  const left = comparableSql(leaf);
  const given = sql.add(text.normalize('NFC'), 'text');
  const right = leaf.caseExact ? given : `fold_case(${given})`;
  // Not LIKE, in which %, _ and \ would be special.
  if (operator === 'co') return `strpos(${left}, ${right}) > 0`;
  if (operator === 'sw') return `starts_with(${left}, ${right})`;
  if (operator === 'ew') return `right(${left}, length(${right})) = ${right}`;
  return `${left} ${SIGNS[operator]} ${right}`;
}

function orderedSql(leaf: Attribute, { path, operator, value }: Comparison, sql: SqlValues): string {
  const sign = SIGNS[operator];
  if (!sign || (leaf.type === 'boolean' && operator !== 'eq')) {
    throw badFilter(
      path.at,
      `"${operator}" does not apply to ${quoted(path.text)}, whose type is ${leaf.type}`,
    );
  }
  const read = leaf.type === 'boolean' ? booleanSql : leaf.type === 'integer' ? numberSql : timeSql;
  return `${comparableSql(leaf)} ${sign} ${read(value, sql)}`;
}

function booleanSql({ text, at }: Token): string {
  if (!/^(true|false)$/i.test(text)) throw badFilter(at, `expected true or false, found ${quoted(text)}`);
  return text.toLowerCase() === 'true' ? 'true' : 'false';
}

function numberSql({ text, at }: Token, sql: SqlValues): string {
  const number = Number(text);
  if (!NUMBER.test(text) || !Number.isFinite(number))
    throw badFilter(at, `expected a number, found ${quoted(text)}`);
  return sql.add(number, Number.isSafeInteger(number) ? 'bigint' : 'numeric');
}

function timeSql({ text, at }: Token, sql: SqlValues): string {
  const [, date = '', time = 'T00:00:00', zone = 'Z'] = DATE_TIME.exec(text) ?? [];
  // JavaScript rolls 30 February over into March, so check that the date comes back unchanged.
  if (new Date(date).toJSON()?.slice(0, 10) !== date) {
    throw badFilter(at, `expected a time such as "2026-01-31T12:00:00Z", found ${quoted(text)}`);
  }
  return sql.add((date + time + zone).toUpperCase(), 'timestamptz');
}
