import { setImmediate } from 'node:timers/promises';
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

/**
 * Yields each batch with what `read` finds for it, and has PostgreSQL read for the next batch in the meantime. The
 * caller must not use the connection in its loop.
 */
export async function* withReadAhead<Batch, Found>(
  batches: Iterable<Batch>,
  read: (batch: Batch) => Promise<Found>,
): AsyncGenerator<[Batch, Found]> {
  let previous: [Batch, Found] | undefined;
  for (const batch of batches) {
    const reading = read(batch);
    const settled = reading.catch(() => undefined);
    try {
      // Lets the query go out before the caller takes the processor.
      await setImmediate();
      if (previous) yield previous;
    } finally {
      await settled;
    }
    previous = [batch, await reading];
  }
  if (previous) yield previous;
}
