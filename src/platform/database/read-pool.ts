import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pg from 'pg';
import { Settings } from '../config/settings.js';
import { Unavailable } from '../errors/domain-errors.js';
import { poolOptions, handlePoolFailures } from './data-source.js';
import { isOutage } from './database-errors.js';
import { LOCK_DIRECTORY_TABLES_SQL } from './schema-state.js';

export const DATABASE_URL = Symbol('the URL of the database in use, embedded or external');

export interface Reader {
  query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]>;
  /**
   * Like `query`, for a statement that runs on every request and takes longer to plan than to run. Each connection
   * keeps the plan under this name. Behind a pooler such as PgBouncer, it is planned every time.
   */
  prepared<Row>(name: string, sql: string, parameters: unknown[]): Promise<Row[]>;
}

/**
 * The connection pool for SCIM and snapshots. It is separate from the admin API's pool, so that a cluster never
 * waits for writes that are queued behind an import, or for a flood of sign-ins.
 */
@Injectable()
export class ReadPool implements Reader, OnApplicationShutdown {
  private readonly pool: pg.Pool;
  private readonly beginSql: string;
  private readonly direct = new WeakMap<pg.PoolClient, boolean>();

  constructor(@Inject(DATABASE_URL) url: string, settings: Settings) {
    const limit = settings.databaseTimeoutMs;
    this.pool = new pg.Pool(poolOptions(url, settings.databasePoolSize, limit));
    handlePoolFailures(this.pool, limit);
    this.beginSql = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET LOCAL statement_timeout = ${limit}; SET LOCAL jit = off; SET LOCAL max_parallel_workers_per_gather = 0; ${LOCK_DIRECTORY_TABLES_SQL}`;
  }

  async query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(sql, parameters).catch(rethrow)).rows as Row[];
  }

  async prepared<Row>(name: string, sql: string, parameters: unknown[]): Promise<Row[]> {
    const client = await this.pool.connect().catch(rethrow);
    try {
      const rows = await this.readerOn(client).prepared<Row>(name, sql, parameters);
      client.release();
      return rows;
    } catch (error) {
      client.release(true);
      throw error;
    }
  }

  /** Runs `work` in a read-only transaction, in which every statement sees the same state of the database. */
  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(rethrow);
    const reader = this.readerOn(client);
    try {
      await reader.query(this.beginSql);
      return await work(reader);
    } finally {
      // Nothing was written, so the answer need not wait for this.
      client.query('ROLLBACK').then(
        () => client.release(),
        () => client.release(true),
      );
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.pool.end();
  }

  private readerOn(client: pg.PoolClient): Reader {
    return {
      query: async <Row>(sql: string, parameters?: unknown[]) =>
        (await client.query(sql, parameters).catch(rethrow)).rows as Row[],
      prepared: async <Row>(name: string, text: string, values: unknown[]) => {
        if (!this.direct.has(client))
          this.direct.set(client, await isDirectConnection(client).catch(rethrow));
        const statement = { name: this.direct.get(client) ? name : undefined, text, values };
        return (await client.query(statement).catch(rethrow)).rows as Row[];
      },
    };
  }
}

/**
 * Whether the connection goes straight to PostgreSQL. A pooler reports a made-up process id when a client connects.
 */
async function isDirectConnection(client: pg.PoolClient): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]!.pid === (client as { processID?: number }).processID;
}

function rethrow(error: unknown): never {
  if (error instanceof pg.DatabaseError && !isOutage(error)) throw error;
  throw new Unavailable('The database did not answer in time. Try again shortly.', { cause: error });
}
