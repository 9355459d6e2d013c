/*
 * The process that owns the embedded PostgreSQL of its working directory. Every connection to it is a lease:
 * the first starts PostgreSQL, and the end of the last stops it. See `lease.ts` for the other side.
 */
import { writeSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { startPostgresServer, type PostgresServer } from './postgres-server.js';
import { claimSupervision, type Greeting } from './supervisor-socket.js';

/** How long to stay if whoever started us died before connecting. */
const FIRST_LEASE_WAIT_MS = 10_000;

const durable = !process.argv.includes('--throwaway');
const leases = new Set<Socket>();
let postgres: Promise<PostgresServer> | undefined;
let stopping = false;

const server = createServer({ allowHalfOpen: true }, (socket) => {
  socket.on('error', () => undefined);
  // A caller that comes too late is kept waiting until we exit, and then starts a successor.
  if (stopping) return;
  // A rival that only checks whether we live sends nothing.
  socket.once('data', () => void grant(socket));
  socket.once('end', () => release(socket)).once('close', () => release(socket));
});

async function grant(socket: Socket): Promise<void> {
  if (stopping) return;
  leases.add(socket);
  postgres ??= startPostgresServer(process.cwd(), durable);
  const greeting: Greeting = await postgres.then(
    ({ url }) => ({ url }),
    (error: Error) => ({ error: error.message }),
  );
  if (socket.writable) socket.write(`${JSON.stringify(greeting)}\n`);
}

/** The last holder's connection stays open until we exit, which tells it that PostgreSQL has stopped. */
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

/** Tells whoever started us why we cannot listen or, with an empty line, that we do. */
function report(failure: string): void {
  try {
    writeSync(3, `${failure}\n`);
  } catch {
    // They have gone.
  }
}

function exit(): never {
  server.close();
  process.exit();
}

// A signal sent to every process of a service must not stop the database under requests still running.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => undefined);
process.title = 'rollcall-database';

try {
  if (!(await claimSupervision(server))) exit();
} catch (error) {
  report((error as Error).message);
  exit();
}
report('');
setTimeout(() => {
  if (!postgres) exit();
}, FIRST_LEASE_WAIT_MS);
