import { setTimeout as sleep } from 'node:timers/promises';

const TIMEOUT_MS = 2000;

/**
 * Lets the gauges and scrapes that ask at the same time share one read of the database. If it fails or is slow they get
 * no rows, so that the other metrics are still served.
 */
export function sharedRead<Row>(read: () => Promise<Row[]>): () => Promise<Row[]> {
  let reading: Promise<Row[]> | undefined;
  return () => {
    reading ??= read()
      .catch(() => [])
      .finally(() => (reading = undefined));
    return Promise.race([reading, sleep(TIMEOUT_MS, [], { ref: false })]);
  };
}
