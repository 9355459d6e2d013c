import { Injectable } from '@nestjs/common';
import type pg from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import { Settings } from '../config/settings.js';
import { Unavailable } from '../errors/domain-errors.js';
import { setSocketTimeout } from './data-source.js';
import { LOCK_DIRECTORY_TABLES_SQL, SCHEMA_NOT_WHOLE, SCHEMA_STATE_SQL } from './schema-state.js';

/** Admin requests get this many times the timeout of a SCIM read, as they may wait for others and write many rows. */
export const ADMIN_TIMEOUT_FACTOR = 3;

export interface TransactionOptions {
  /** Removes the time limits. Used by imports, exports and backups. */
  long?: boolean;
  /** Read-only, with every statement seeing the same state. */
  snapshot?: boolean;
}

/** The database as the admin API and the commands use it. SCIM has its own pool, `ReadPool`. */
@Injectable()
export class Database {
  constructor(
    private readonly dataSource: DataSource,
    private readonly settings: Settings,
  ) {}

  /** For single statements outside a transaction. */
  get manager(): EntityManager {
    return this.dataSource.manager;
  }

  /** Throws `Unavailable` while a restore is filling the tables. */
  requireWholeSchema(): Promise<void> {
    return requireWholeSchema(this.manager);
  }

  transaction<T>(work: (manager: EntityManager) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const isolation = options.snapshot ? 'REPEATABLE READ READ ONLY' : 'READ COMMITTED';
    const limit = options.long ? 0 : this.settings.databaseTimeoutMs * ADMIN_TIMEOUT_FACTOR;
    return this.dataSource.transaction(async (manager) => {
      await manager.query(
        `SET TRANSACTION ISOLATION LEVEL ${isolation}; SET LOCAL jit = off;
         SET LOCAL statement_timeout = ${limit}; SET LOCAL idle_in_transaction_session_timeout = ${limit};
         ${options.snapshot ? LOCK_DIRECTORY_TABLES_SQL : ''}`,
      );
      if (options.long) setSocketTimeout((await manager.queryRunner!.connect()) as pg.ClientBase, 0);
      await requireWholeSchema(manager);
      return work(manager);
    });
  }
}

/**
 * Throws `Unavailable` while a restore is filling the tables. At that time a read would miss rows, and a write
 * would bypass the triggers that track changes.
 */
export async function requireWholeSchema(on: { query(sql: string): Promise<unknown[]> }): Promise<void> {
  const whole = await on.query(`SELECT WHERE ${SCHEMA_STATE_SQL} IS NOT NULL`);
  if (whole.length === 0) throw new Unavailable(SCHEMA_NOT_WHOLE);
}
