import pg from 'pg';
import { QueryFailedError, type DataSource, type EntityManager } from 'typeorm';
import type { Settings } from '../platform/config/settings.js';
import { connect, openDatabase } from '../platform/database/connect.js';
import {
  dataSourceOptions,
  type MigrationClass,
  poolOf,
  poolOptions,
  handlePoolFailures,
} from '../platform/database/data-source.js';
import { isOutage } from '../platform/database/database-errors.js';
import { DomainError } from '../platform/errors/domain-errors.js';

/** Removes the time limits, and makes COPY use the same text formats whatever the server's settings are. */
const SETTINGS = `
  SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
  SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = UTC;
  SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off`;

/**
 * Runs `work` on a connection, without migrating. A database error becomes a one-line message that starts with
 * `failure`.
 */
export async function withDatabase<T>(
  settings: Settings,
  extraMigrations: MigrationClass[],
  failure: string,
  work: (dataSource: DataSource) => Promise<T>,
  options: { readOnly?: boolean } = {},
): Promise<T> {
  const database = await openDatabase(settings, options);
  let dataSource: DataSource | undefined;
  try {
    const pool = poolOptions(database.url, 1, settings.databaseTimeoutMs);
    dataSource = await connect(dataSourceOptions(pool, extraMigrations));
    handlePoolFailures(poolOf(dataSource), 0);
    return await work(dataSource);
  } catch (error) {
    if (error instanceof DomainError) throw error;
    if (!(error instanceof QueryFailedError || error instanceof pg.DatabaseError || isOutage(error)))
      throw error;
    throw new DomainError(`${failure}: ${(error as Error).message}`, { cause: error });
  } finally {
    await dataSource?.destroy();
    await database.close();
  }
}

/** A transaction for copying whole tables. `work` also gets the raw client, which COPY needs. */
export function bulkTransaction<T>(
  dataSource: DataSource,
  mode: 'REPEATABLE READ READ ONLY' | 'READ COMMITTED',
  work: (manager: EntityManager, client: pg.Client) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  return dataSource.transaction(async (manager) => {
    await manager.query(`SET TRANSACTION ISOLATION LEVEL ${mode}; ${SETTINGS}`);
    const client = (await manager.queryRunner!.connect()) as pg.Client;
    // A connection in the middle of a COPY cannot run ROLLBACK. Closing it rolls the transaction back too.
    const closeConnection = (): void => void client.connection.stream.destroy();
    signal?.addEventListener('abort', closeConnection);
    try {
      signal?.throwIfAborted();
      return await work(manager, client);
    } catch (error) {
      closeConnection();
      throw error;
    } finally {
      signal?.removeEventListener('abort', closeConnection);
    }
  });
}
