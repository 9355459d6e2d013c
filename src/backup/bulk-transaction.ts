import pg from 'pg';
import { QueryFailedError, type DataSource, type EntityManager } from 'typeorm';
import type { Settings } from '../platform/config/settings.js';
import { connect, openDatabase } from '../platform/database/connect.js';
import {
  dataSourceOptions,
  type MigrationClass,
  poolOf,
  poolOptions,
  watchPool,
} from '../platform/database/data-source.js';
import { isOutage } from '../platform/database/database-errors.js';
import { DomainError } from '../platform/errors/domain-errors.js';

/** No time limits, and values written the same way whatever the server's own settings. */
const SETTINGS = `
  SET LOCAL statement_timeout = 0; SET LOCAL lock_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
  SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL TimeZone = UTC;
  SET LOCAL extra_float_digits = 3; SET LOCAL row_security = off`;

/** Connects without migrating, and words what the database refuses as one line that begins with `failure`. */
export async function withDatabase<T>(
  settings: Settings,
  extraMigrations: MigrationClass[],
  failure: string,
  work: (dataSource: DataSource) => Promise<T>,
): Promise<T> {
  const database = await openDatabase(settings);
  let dataSource: DataSource | undefined;
  try {
    const pool = poolOptions(database.url, 1, settings.databaseTimeoutMs);
    dataSource = await connect(dataSourceOptions(pool, extraMigrations));
    watchPool(poolOf(dataSource), 0);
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

export function bulkTransaction<T>(
  dataSource: DataSource,
  mode: 'REPEATABLE READ READ ONLY' | 'READ COMMITTED',
  work: (manager: EntityManager, client: pg.Client) => Promise<T>,
  signal?: AbortSignal,
): Promise<T> {
  return dataSource.transaction(async (manager) => {
    await manager.query(`SET TRANSACTION ISOLATION LEVEL ${mode}; ${SETTINGS}`);
    const client = (await manager.queryRunner!.connect()) as pg.Client;
    // In the middle of a COPY the connection would never get to a ROLLBACK. Cutting it has the same effect.
    const cut = (): void => void client.connection.stream.destroy();
    signal?.addEventListener('abort', cut);
    try {
      signal?.throwIfAborted();
      return await work(manager, client);
    } catch (error) {
      cut();
      throw error;
    } finally {
      signal?.removeEventListener('abort', cut);
    }
  });
}
