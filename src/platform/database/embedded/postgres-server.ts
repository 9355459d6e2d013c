import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { initdbAccount, serverAccount } from './account.js';
import { findOrCopyBinaries, machineBinaries } from './binaries.js';
import { preparePostgresData, ROLE } from './postgres-data.js';
import { POSTGRES_FOLDER, hasNoDatabase, LOG_FILE } from './data-dir.js';
import { keepRunning } from './keep-running.js';
import { hasUnnamedUid, patchOutNameLookup } from './unnamed-uid.js';
import { waitForPreviousRun, startPostmaster } from './postmaster.js';

/** These have no effect if PostgreSQL is already running. */
export interface PostgresOptions {
  /** `false` turns fsync off, for throwaway data. */
  durable?: boolean;
  /** The folder of the machine's own `postgres` and `initdb`, to use in place of the copy from npm. */
  postgresBin?: string;
}

export interface PostgresServer {
  url: string;
  stop(): Promise<void>;
}

const HOST = '127.0.0.1';
/**
 * Below the range that the system uses for outgoing connections, so that none of those takes our port during a
 * restart.
 */
const PORTS = { first: 15_000, count: 15_000 };

const SETTINGS = {
  listen_addresses: HOST,
  unix_socket_directories: '',
  max_connections: 200,
  shared_buffers: '256MB',
  work_mem: '16MB',
  maintenance_work_mem: '256MB',
  max_wal_size: '2GB',
  // With the default of 8 MB, an import waits whenever a new WAL file is being created.
  wal_buffers: '32MB',
  random_page_cost: 1.1,
  // Compiling a query takes longer than any of ours takes to run.
  jit: 'off',
  // A container's /dev/shm is too small for parallel queries.
  ...(process.platform === 'linux' && { dynamic_shared_memory_type: 'sysv' }),
  // Do not log failed statements: they may quote personal data, and Rollcall logs the failure itself.
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_checkpoints: 'off',
};
const THROWAWAY_SETTINGS = { fsync: 'off', full_page_writes: 'off' };

/** Runs the PostgreSQL in `dataDir` until told to stop, and restarts it at the same address if it dies. */
export async function startPostgresServer(
  dataDir: string,
  { durable = true, postgresBin }: PostgresOptions,
): Promise<PostgresServer> {
  const folder = join(dataDir, POSTGRES_FOLDER);
  const account = await serverAccount(folder, dataDir);
  if (!postgresBin && hasUnnamedUid() && (await hasNoDatabase(dataDir))) {
    const patched = await findOrCopyBinaries(dataDir, [account], patchOutNameLookup);
    await preparePostgresData(folder, patched, account, durable).finally(() => patched.dispose());
  }
  const accounts = [account, initdbAccount()];
  const binaries = await (postgresBin
    ? machineBinaries(postgresBin, accounts)
    : findOrCopyBinaries(dataDir, accounts));
  try {
    const password = await preparePostgresData(folder, binaries, account, durable);
    await waitForPreviousRun(folder);
    const port = await choosePort(folder);
    const settings = { ...SETTINGS, ...(!durable && THROWAWAY_SETTINGS), port };
    const log = join(dataDir, LOG_FILE);
    const options = { postgres: binaries.postgres, folder, log, account, settings };
    const { stop } = await keepRunning(() => startPostmaster(options));
    return {
      url: `postgres://${ROLE}:${password}@${HOST}:${port}/postgres`,
      stop: () => stop().finally(() => binaries.dispose()),
    };
  } catch (error) {
    await binaries.dispose();
    throw error;
  }
}

/**
 * Finds a free port. The search starts at a number derived from the folder's inode, so that a new supervisor picks
 * the same port as the one that it replaces.
 */
async function choosePort(folder: string): Promise<number> {
  const { ino } = await stat(folder, { bigint: true });
  const start = Number(ino % BigInt(PORTS.count));
  for (let offset = 0; offset < 100; offset++) {
    const port = PORTS.first + ((start + offset) % PORTS.count);
    const probe = createServer().listen(port, HOST);
    try {
      await once(probe, 'listening');
      await once(probe.close(), 'close');
      return port;
    } catch {
      continue;
    }
  }
  throw new DomainError(`The embedded database found no free port on ${HOST}.`);
}
