import { BadQuery } from '../scim-error.js';

export const OPERATORS = ['eq', 'ne', 'co', 'sw', 'ew', 'gt', 'ge', 'lt', 'le'] as const;
export type Operator = (typeof OPERATORS)[number];

/** A word or a string of the filter, and where it begins. */
export interface Token {
  text: string;
  quoted: boolean;
  at: number;
}

export interface Comparison {
  kind: 'compare';
  path: Token;
  operator: Operator;
  /** Read according to the attribute's type, so `"true"` can be a boolean and `users` a string. */
  value: Token;
}

export type Filter =
  | Comparison
  | { kind: 'present'; path: Token }
  | { kind: 'and' | 'or'; operands: Filter[] }
  | { kind: 'not'; operand: Filter }
  /** `path[filter]`: one value of the attribute meets the whole inner filter. */
  | { kind: 'within'; path: Token; filter: Filter };

/** Whether it selects a kind of people, as a cluster does, rather than looks for particular ones. */
export function selectsKind(filter: Filter): boolean {
  if ('operands' in filter) return filter.operands.every(selectsKind);
  if (filter.kind === 'not') return selectsKind(filter.operand);
  return filter.kind === 'present' || /(^|:)(active|groups)\b/i.test(filter.path.text);
}

export function badFilter(at: number, problem: string): BadQuery {
  return new BadQuery('invalidFilter', `Invalid filter at character ${at + 1}: ${problem}.`);
}
