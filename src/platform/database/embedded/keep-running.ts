import { setTimeout as sleep } from 'node:timers/promises';

export interface Stoppable {
  ended: Promise<unknown>;
  stop(): Promise<void>;
}

const RETRY_MS = 1000;

/**
 * Calls `start`, and calls it again whenever what it started has ended, until `stop` is called. If the first start
 * fails, the error is thrown. Later failures are retried.
 */
export async function keepRunning<T extends Stoppable>(
  start: () => Promise<T>,
): Promise<{ first: T; stop: () => Promise<void> }> {
  let current = await start();
  let stopping = false;
  let restarting: Promise<void> = Promise.resolve();

  async function restart(): Promise<void> {
    while (!stopping) {
      try {
        current = await start();
        return watch();
      } catch {
        // PostgreSQL's log has the reason. It may be temporary, such as a full disk.
        await sleep(RETRY_MS);
      }
    }
  }
  function watch(): void {
    void current.ended.then(() => (restarting = restart()));
  }
  watch();

  async function stop(): Promise<void> {
    stopping = true;
    await restarting;
    await current.stop();
  }
  return { first: current, stop };
}
