import { InvalidInput } from '../platform/errors/domain-errors.js';

/** UIDs and GIDs to allocate from, both ends included. */
export interface IdRange {
  first: number;
  last: number;
}

/** Lower ids are the machines' own. */
const LOWEST_ALLOCATED_ID = 1000;
/** libnss-cache does not resolve a higher UID. */
export const HIGHEST_ALLOCATED_ID = 2 ** 31 - 1;
const MAX_RANGES = 10;

/** Reads an `int8multirange`, which PostgreSQL writes as `{[1,5),[8,9)}`. */
export function parseIdRanges(multirange: string): IdRange[] {
  return [...multirange.matchAll(/\[(\d+),(\d+)\)/g)].map(([, first, end]) => ({
    first: Number(first),
    last: Number(end) - 1,
  }));
}

/** The ranges as an `int8multirange`, which sorts them and joins those that touch. */
export function checkIdRanges(field: string, ranges: IdRange[]): string {
  if (ranges.length === 0 || ranges.length > MAX_RANGES) {
    throw new InvalidInput(field, `must hold 1 to ${MAX_RANGES} ranges`);
  }
  for (const { first, last } of ranges) {
    if (!(first >= LOWEST_ALLOCATED_ID && last <= HIGHEST_ALLOCATED_ID)) {
      throw new InvalidInput(field, `must lie between ${LOWEST_ALLOCATED_ID} and ${HIGHEST_ALLOCATED_ID}`);
    }
    if (first > last) throw new InvalidInput(field, `must not end (${last}) before it begins (${first})`);
  }
  return `{${ranges.map(({ first, last }) => `[${first},${last}]`).join()}}`;
}
