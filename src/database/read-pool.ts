import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import pg from 'pg';
import { Settings } from '../config/settings.js';
import { Unavailable } from '../errors/domain-errors.js';
import { poolOptions, watchPool } from './data-source.js';
import { isOutage } from './database-errors.js';

export const DATABASE_URL = Symbol('the URL of the database in use, embedded or external');

export interface Reader {
  query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]>;
}

/**
 * The connections that serve SCIM. They are apart from the admin API's, so that writers queueing
 * behind an import, or a flood of sign-ins, cannot keep a cluster waiting.
 */
@Injectable()
export class ReadPool implements Reader, OnApplicationShutdown {
  private readonly pool: pg.Pool;
  private readonly begin: string;

  constructor(@Inject(DATABASE_URL) url: string, settings: Settings) {
    const limit = settings.databaseTimeoutMs;
    this.pool = new pg.Pool(poolOptions(url, settings.databasePoolSize, limit));
    watchPool(this.pool, limit);
    this.begin = `BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET LOCAL statement_timeout = ${limit}; SET LOCAL jit = off`;
  }

  async query<Row>(sql: string, parameters?: unknown[]): Promise<Row[]> {
    return (await this.pool.query(sql, parameters).catch(rethrow)).rows as Row[];
  }

  /** Runs reads that all see one state of the database, and that PostgreSQL forbids to write. */
  async snapshot<T>(work: (reader: Reader) => Promise<T>): Promise<T> {
    const client = await this.pool.connect().catch(rethrow);
    const reader: Reader = {
      query: async <Row>(sql: string, parameters?: unknown[]) =>
        (await client.query(sql, parameters).catch(rethrow)).rows as Row[],
    };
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
}

function rethrow(error: unknown): never {
  if (error instanceof pg.DatabaseError && !isOutage(error)) throw error;
  throw new Unavailable('The database did not answer in time. Try again shortly.', { cause: error });
}
