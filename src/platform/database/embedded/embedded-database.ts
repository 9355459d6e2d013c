import { resolve } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { prepareDataDir } from './data-dir.js';
import { keepRunning } from './keep-running.js';
import { takeLease } from './lease.js';
import type { PostgresOptions } from './postgres-server.js';

export interface EmbeddedDatabase {
  /** Stays the same while the database is open, even if PostgreSQL has to be restarted. */
  url: string;
  /** Stops PostgreSQL and waits for that, unless another process still uses it. */
  close(): Promise<void>;
}

/**
 * Opens the PostgreSQL that lives in `dataDir`, creating and starting it if needed.
 *
 * PostgreSQL is run by a separate supervisor process, so that a server and commands can share it. Each caller holds
 * a lease, which is simply an open connection to the supervisor. The lease therefore ends even if the caller
 * crashes.
 */
export async function openEmbeddedDatabase(
  dataDir: string,
  options: PostgresOptions = {},
): Promise<EmbeddedDatabase> {
  if (process.platform === 'win32') {
    throw new DomainError('The embedded database does not run on Windows: set DATABASE_URL, or use WSL.');
  }
  const absoluteDir = resolve(dataDir);
  await prepareDataDir(absoluteDir);

  // A lease is lost only if the supervisor is killed. Taking a new lease then starts a new supervisor.
  const { first, stop } = await keepRunning(() => takeLease(absoluteDir, options));
  return { url: first.url, close: stop };
}
