import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pg from 'pg';
import { Settings } from '../config/settings.js';
import { Unavailable } from '../errors/domain-errors.js';
import { poolOptions, watchPool } from './data-source.js';
import { isOutage } from './database-errors.js';
import { HOLD_SCHEMA_SQL } from './schema-state.js';

export const DATABASE_URL = Symbol('the URL of the database in use, embedded or external');

export interface Reader {
  query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]>;
  /**
   * As `query`, for a statement that runs on every request: planning it takes longer than running it,
   * so each connection keeps it under this name. A pooler's connections cannot, and plan it each time.
   */
  prepared<Row>(name: string, sql: string, parameters: unknown[]): Promise<Row[]>;
}

/**
 * The connections that serve SCIM. They are apart from the admin API's, so that writers queueing
 * behind an import, or a flood of sign-ins, cannot keep a cluster waiting.
 */
@Injectable()
export class ReadPool implements Reader, OnApplicationShutdown {
  private readonly pool: pg.Pool;
  private readonly begin: string;
  private readonly direct = new WeakMap<pg.PoolClient, boolean>();

  constructor(@Inject(DATABASE_URL) url: string, settings: Settings) {
    const limit = settings.databaseTimeoutMs;
    this.pool = new pg.Pool(poolOptions(url, settings.databasePoolSize, limit));
    watchPool(this.pool, limit);
    this.begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET LOCAL statement_timeout = ${limit}; SET LOCAL jit = off; SET LOCAL max_parallel_workers_per_gather = 0; ${HOLD_SCHEMA_SQL}`;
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

  /** Runs reads that all see one state of the database, and that PostgreSQL forbids to write. */
  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(rethrow);
    const reader = this.readerOn(client);
    try {
      await reader.query(this.begin);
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
        if (!this.direct.has(client)) this.direct.set(client, await isDirect(client).catch(rethrow));
        const statement = { name: this.direct.get(client) ? name : undefined, text, values };
        return (await client.query(statement).catch(rethrow)).rows as Row[];
      },
    };
  }
}

/** A pooler greets its clients with a process id of its own making. */
async function isDirect(client: pg.PoolClient): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]!.pid === (client as { processID?: number }).processID;
}

function rethrow(error: unknown): never {
  if (error instanceof pg.DatabaseError && !isOutage(error)) throw error;
  throw new Unavailable('The database did not answer in time. Try again shortly.', { cause: error });
}
