import { DataSource, type DataSourceOptions } from 'typeorm';
import type { Settings } from '../config/settings.js';
import { DomainError, Unavailable } from '../errors/domain-errors.js';
import { openEmbeddedDatabase } from './embedded/embedded-database.js';
import { requireSameIcu } from './embedded/icu-check.js';

export interface OpenDatabase {
  url: string;
  close(): Promise<void>;
}

/** Opens the external database if DATABASE_URL is set. Otherwise opens the embedded one, starting it if needed. */
export async function openDatabase(
  settings: Settings,
  { readOnly = false }: { readOnly?: boolean } = {},
): Promise<OpenDatabase> {
  if (settings.databaseUrl !== undefined)
    return { url: settings.databaseUrl, close: () => Promise.resolve() };
  const embedded = await openEmbeddedDatabase(settings.dataDir, { postgresBin: settings.postgresBin });
  // The embedded database has no TLS. Say so here, in case PGSSLMODE is set for some other server.
  const url = `${embedded.url}?sslmode=disable&channel_binding=disable`;
  try {
    if (!readOnly) await requireSameIcu(url, settings.dataDir);
  } catch (error) {
    await embedded.close();
    throw explainMigrationError(error);
  }
  return { ...embedded, url };
}

/** Connects, or throws an error that gives the reason in one line. */
export async function connect(options: DataSourceOptions): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    throw new Unavailable(`Cannot connect to the database: ${(error as Error).message}`, { cause: error });
  }
}

/** The error to show when PostgreSQL refuses a migration, for example over a missing privilege. */
export function explainMigrationError(error: unknown): DomainError {
  if (error instanceof DomainError) return error;
  return new DomainError(`Cannot prepare the database: ${(error as Error).message}`, { cause: error });
}
