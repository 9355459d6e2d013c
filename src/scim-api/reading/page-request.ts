/** The last resource of the previous page. It still marks the position after that resource is changed or deleted. */
export interface LastServed {
  seq: number;
  /** With `sortBy`, its sort value as text. */
  key?: string | null;
}

/** Where a page begins: after a given resource, or after skipping this many. */
export type Position = { after: LastServed } | { skip: number };

/** Each page counts this many matches ahead. A longer list is counted in full only on the first page of a walk. */
export const LOOKAHEAD = 1000;

export interface PageRequest {
  position: Position;
  count: number;
  /** The total from an earlier page. If it is given, the matches are not counted again. */
  total?: number;
}

/** Which resources are on a page, without their content. */
export interface PageKeys {
  /** Two numbers for each resource: its `seq`, then its revision. */
  keys: Float64Array;
  /** How many resources match. */
  total: number;
  /** Where the next page begins, if any resource follows. */
  next: LastServed | undefined;
  /** How many resources match from this page's beginning on, up to `LOOKAHEAD`. Not set with `sortBy`. */
  remaining?: number;
}
