/*
 * The process that owns the embedded PostgreSQL of its working directory. Every connection to it is a lease:
 * the first starts PostgreSQL, and the end of the last stops it. See `lease.ts` for the other side.
 */
import { writeSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { startPostgresServer, type PostgresOptions, type PostgresServer } from './postgres-server.js';
import { becomeSupervisor, type LeaseReply } from './supervisor-socket.js';

/** How long to wait for a first lease, in case the process that started us died before it connected. */
const FIRST_LEASE_WAIT_MS = 10_000;

// A server of an earlier release, whose files were upgraded under it, starts us without this argument.
const options = JSON.parse(
  process.argv.find((argument) => argument.startsWith('{')) ?? '{}',
) as PostgresOptions;
const leases = new Set<Socket>();
let postgres: Promise<PostgresServer> | undefined;
let stopping = false;

const server = createServer({ allowHalfOpen: true }, (socket) => {
  socket.on('error', () => undefined);
  // A caller that connects while we are stopping waits until we exit, and then starts a new supervisor.
  if (stopping) return;
  // Another supervisor that only checks whether we are alive sends no data, and so takes no lease.
  socket.once('data', () => void grant(socket));
  socket.once('end', () => release(socket)).once('close', () => release(socket));
});

async function grant(socket: Socket): Promise<void> {
  if (stopping) return;
  leases.add(socket);
  postgres ??= startPostgresServer(process.cwd(), options);
  const reply: LeaseReply = await postgres.then(
    ({ url }) => ({ url }),
    (error: Error) => ({ error: error.message }),
  );
  if (socket.writable) socket.write(`${JSON.stringify(reply)}\n`);
}

/** The last lease's connection stays open until we exit, which tells its holder that PostgreSQL has stopped. */
function release(socket: Socket): void {
  if (leases.delete(socket) && leases.size === 0) void stop();
  else socket.destroy();
}

async function stop(): Promise<void> {
  stopping = true;
  const running = await postgres?.catch(() => undefined);
  await running?.stop();
  exit();
}

/** Tells the process that started us why we cannot listen. An empty line means success. */
function report(failure: string): void {
  try {
    writeSync(3, `${failure}\n`);
  } catch {
    // That process has already exited.
  }
}

function exit(): never {
  server.close();
  process.exit();
}

// A service manager may signal all our processes at once. The database must stay up until the last lease ends.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => undefined);
process.title = 'rollcall-database';

try {
  if (!(await becomeSupervisor(server))) exit();
} catch (error) {
  report((error as Error).message);
  exit();
}
report('');
setTimeout(() => {
  if (!postgres) exit();
}, FIRST_LEASE_WAIT_MS);
