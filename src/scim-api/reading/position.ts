/** The last resource of a page. It marks the place even after that resource has changed or gone. */
export interface Mark {
  seq: number;
  /** Its sort key as text, under `sortBy`. */
  key?: string | null;
}

/** Where a page begins: after a mark, or else after this many resources. */
export type Position = { after: Mark } | { skip: number };

/** How far ahead each page counts. A list longer than this is counted once for a walk, not again after each change. */
export const LOOKAHEAD = 1000;

export interface PageRequest {
  position: Position;
  count: number;
  /** Stands in for counting the matches. */
  total?: number;
}

/** The resources of a page, before they are read. */
export interface Slice {
  /** The `seq` and revision of each, in turn. */
  keys: Float64Array;
  /** How many resources match. */
  total: number;
  /** Where the next page begins, if any resource follows. */
  next: Mark | undefined;
  /** In creation order: how many match from this page's beginning on, up to `LOOKAHEAD`. */
  remaining?: number;
}
