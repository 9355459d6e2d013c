/** The last resource of a page. It marks the place even after that resource has changed or gone. */
export interface Mark {
  seq: number;
  /** Its sort key as text, under `sortBy`. */
  key?: string | null;
}

/** Where a page begins: after a mark, or else after this many resources. */
export type Position = { after: Mark } | { skip: number };

/** The resources of a page, before they are read. */
export interface Slice {
  seqs: number[];
  versions: number[];
  /** How many resources match. */
  total: number;
  /** Where the next page begins, if any resource follows. */
  next: Mark | undefined;
  /** In creation order: how many match from this page's beginning on. */
  remaining?: number;
}
