import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { initdbAccount, serverAccount } from './account.js';
import { provideBinaries } from './binaries.js';
import { provideCluster, ROLE } from './cluster.js';
import { CLUSTER, isUnused, LOG } from './data-dir.js';
import { keepRunning } from './keep-running.js';
import { isNameless, skipNameLookup } from './nameless.js';
import { outlivePredecessor, startPostmaster } from './postmaster.js';

export interface PostgresServer {
  url: string;
  stop(): Promise<void>;
}

const HOST = '127.0.0.1';
/** Below the ports of outgoing connections, one of which could otherwise take ours during a restart. */
const PORTS = { first: 15_000, count: 15_000 };

const SETTINGS = {
  listen_addresses: HOST,
  unix_socket_directories: '',
  max_connections: 200,
  shared_buffers: '256MB',
  work_mem: '16MB',
  maintenance_work_mem: '256MB',
  max_wal_size: '2GB',
  random_page_cost: 1.1,
  // Compiling a query takes longer than any of ours takes to run.
  jit: 'off',
  // A container's /dev/shm is too small for parallel queries.
  ...(process.platform === 'linux' && { dynamic_shared_memory_type: 'sysv' }),
  // Leaves out failed statements: they quote people's data, and Rollcall reports them itself.
  log_min_messages: 'log',
  log_min_error_statement: 'panic',
  log_checkpoints: 'off',
};
const THROWAWAY_SETTINGS = { fsync: 'off', full_page_writes: 'off' };

/** Runs the PostgreSQL in `home` until told to stop, and restarts it at the same address if it dies. */
export async function startPostgresServer(home: string, durable: boolean): Promise<PostgresServer> {
  const folder = join(home, CLUSTER);
  const account = await serverAccount(folder, home);
  if (isNameless() && (await isUnused(home))) {
    const adapted = await provideBinaries(home, [account], skipNameLookup);
    await provideCluster(folder, adapted, account, durable).finally(() => adapted.dispose());
  }
  const binaries = await provideBinaries(home, [account, initdbAccount()]);
  try {
    const password = await provideCluster(folder, binaries, account, durable);
    await outlivePredecessor(folder);
    const port = await choosePort(folder);
    const settings = { ...SETTINGS, ...(!durable && THROWAWAY_SETTINGS), port };
    const log = join(home, LOG);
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

/** The search starts from the folder's inode, so a supervisor that replaces a killed one finds the same port. */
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
