import { resolve } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { prepareDataDir } from './data-dir.js';
import { keepRunning } from './keep-running.js';
import { takeLease } from './lease.js';

export interface EmbeddedDatabase {
  /** Stays the same while the database is open, even if PostgreSQL has to be restarted. */
  url: string;
  /** Stops PostgreSQL and waits for that, unless another process still uses it. */
  close(): Promise<void>;
}

export interface EmbeddedDatabaseOptions {
  /** `false` turns fsync off, for data that is thrown away. Whoever starts PostgreSQL decides. */
  durable?: boolean;
}

/**
 * Opens the PostgreSQL that lives in `dataDir`, creating and starting it if need be.
 *
 * PostgreSQL belongs to a supervisor process, not to the caller. Each caller holds a lease, which is a
 * connection to the supervisor, so the kernel gives it back however the caller ends.
 */
export async function openEmbeddedDatabase(
  dataDir: string,
  { durable = true }: EmbeddedDatabaseOptions = {},
): Promise<EmbeddedDatabase> {
  if (process.platform === 'win32') {
    throw new DomainError('The embedded database does not run on Windows: set DATABASE_URL, or use WSL.');
  }
  const home = resolve(dataDir);
  await prepareDataDir(home);

  // A lease is lost only when the supervisor is killed. Taking another starts a new one.
  const { first, stop } = await keepRunning(() => takeLease(home, durable));
  return { url: first.url, close: stop };
}
