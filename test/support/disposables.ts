import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { spawnServer } from './command.js';
import { createDatabase } from './database.js';
import { eventually } from './eventually.js';
import { ADMIN_ENV } from './organization.js';

/** Makes folders, databases and server processes that `after` (`afterEach` or `afterAll`) removes, newest first. */
export function useDisposables(after: (work: () => Promise<void>) => void) {
  const undo: (() => unknown)[] = [];
  after(async () => {
    for (const step of undo.splice(0).reverse()) await step();
  });

  function keep<T>(thing: T, dispose: (thing: T) => unknown): T {
    undo.push(() => dispose(thing));
    return thing;
  }
  return {
    keep,
    folder: async () =>
      keep(await mkdtemp(join(tmpdir(), 'rollcall-test-')), (path) => rm(path, { recursive: true })),
    database: async () => keep(await createDatabase(), ({ drop }) => drop()),
    server: async (env: Record<string, string>) =>
      keep(await spawnServer({ ...ADMIN_ENV, ...env }), async ({ stop }) => {
        // A server that a failed test left stuck must not outlive the run.
        const timer = setTimeout(() => void stop('SIGKILL'), 20_000);
        await stop();
        clearTimeout(timer);
      }),
    /** Takes a lock in a transaction of its own, which holds up whoever needs it until `release`. */
    async lock(url: string, statement: string) {
      const client = keep(
        new pg.Client(url).on('error', () => undefined),
        (each) => each.end(),
      );
      await client.connect();
      await client.query(`BEGIN; ${statement}`);
      return {
        query: (sql: string) => client.query(sql),
        release: () => client.query('COMMIT'),
        /** Resolves once this many connections wait for a lock in this database. */
        blocks: (count = 1) =>
          eventually(async () => {
            await client.query('SELECT pg_stat_clear_snapshot()');
            const { rowCount } = await client.query(
              "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
            );
            expect(rowCount).toBeGreaterThanOrEqual(count);
          }),
      };
    },
  };
}
