import { ScimQueryError } from '../scim-error.js';

export const OPERATORS = ['eq', 'ne', 'co', 'sw', 'ew', 'gt', 'ge', 'lt', 'le'] as const;
export type Operator = (typeof OPERATORS)[number];

/** A word, bracket or quoted string in the filter. `at` is its offset in the text. */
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
  | { kind: 'valuePath'; path: Token; filter: Filter };

/**
 * Whether the filter describes a set of users, as a cluster's does (`active eq true`), as opposed to looking for
 * particular ones (`userName eq "ada"`). Only a walk with the first kind counts as a sync.
 */
export function isSyncFilter(filter: Filter): boolean {
  if ('operands' in filter) return filter.operands.every(isSyncFilter);
  if (filter.kind === 'not') return isSyncFilter(filter.operand);
  return filter.kind === 'present' || /(^|:)(active|groups)\b/i.test(filter.path.text);
}

export function badFilter(at: number, problem: string): ScimQueryError {
  return new ScimQueryError('invalidFilter', `Invalid filter at character ${at + 1}: ${problem}.`);
}
