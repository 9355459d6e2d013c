import { DataSource, type DataSourceOptions } from 'typeorm';
import type { Settings } from '../config/settings.js';
import { DomainError, Unavailable } from '../errors/domain-errors.js';
import { openEmbeddedDatabase } from './embedded/embedded-database.js';

export interface OpenDatabase {
  url: string;
  close(): Promise<void>;
}

/** The database that the settings name: the external one, or else the embedded one, started if need be. */
export async function openDatabase(settings: Settings): Promise<OpenDatabase> {
  if (settings.databaseUrl !== undefined)
    return { url: settings.databaseUrl, close: () => Promise.resolve() };
  const embedded = await openEmbeddedDatabase(settings.dataDir);
  // Whatever PGSSLMODE says, which is meant for other servers.
  return { ...embedded, url: `${embedded.url}?sslmode=disable&channel_binding=disable` };
}

/** Connects, or says in one line why not. */
export async function connect(options: DataSourceOptions): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    throw new Unavailable(`Cannot connect to the database: ${(error as Error).message}`, { cause: error });
  }
}

/** What a start-up that PostgreSQL refused (a missing privilege, a table in the way) tells the operator. */
export function refusedMigration(error: unknown): DomainError {
  if (error instanceof DomainError) return error;
  return new DomainError(`Cannot prepare the database: ${(error as Error).message}`, { cause: error });
}
