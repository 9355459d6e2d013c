import type { Progress } from './progress.js';

/** Rows per statement: enough to make round trips negligible, few enough to keep a server responsive. */
export const BATCH_SIZE = 5000;

export function* batchesOf<T>(items: Iterable<T>, size: number = BATCH_SIZE): Generator<T[]> {
  let batch: T[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}

/** Batches of a step, each reported once it has been dealt with. */
export function* withProgress<T>(step: string, items: T[], progress: Progress | undefined): Generator<T[]> {
  let done = 0;
  for (const batch of batchesOf(items)) {
    yield batch;
    progress?.(step, (done += batch.length), items.length);
  }
}
