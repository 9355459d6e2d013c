import { setTimeout as sleep } from 'node:timers/promises';

export interface Running {
  ended: Promise<unknown>;
  stop(): Promise<void>;
}

const RETRY_MS = 1000;

/** Starts something, and starts it again whenever it ends, until `stop`. Only the first start may fail. */
export async function keepRunning<T extends Running>(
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
        // The reason, such as a full disk, is in PostgreSQL's log and may pass.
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
