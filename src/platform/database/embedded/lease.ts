import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { DomainError } from '../../errors/domain-errors.js';
import type { Stoppable } from './keep-running.js';
import type { PostgresOptions } from './postgres-server.js';
import { connectToSupervisor, type LeaseReply } from './supervisor-socket.js';

/** An open connection to the supervisor, which keeps PostgreSQL running as long as it has any. */
interface Lease extends Stoppable {
  url: string;
}

/** An attempt is repeated after starting a supervisor, or if one exits just as we connect to it. */
const MAX_ATTEMPTS = 20;

export async function takeLease(dataDir: string, options: PostgresOptions): Promise<Lease> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const socket = await connectToSupervisor(dataDir);
    const lease = socket ? await requestLease(socket) : await startSupervisor(dataDir, options);
    if (lease) return lease;
  }
  throw new DomainError(
    `The embedded database in ${dataDir} did not start: its supervisor process keeps exiting.`,
  );
}

async function requestLease(socket: Socket): Promise<Lease | undefined> {
  const ended = new Promise((resolve) => socket.once('close', resolve));
  const release = async (): Promise<void> => {
    socket.ref().end();
    await ended;
  };
  socket.write('lease\n');
  const line = await firstLine(socket);
  if (!line) return undefined;

  const reply = JSON.parse(line) as LeaseReply;
  if ('error' in reply) {
    await release();
    throw new DomainError(reply.error);
  }
  socket.unref();
  return { url: reply.url, ended, stop: release };
}

/** Resolves once the new supervisor is listening, or has found that another one already is. */
async function startSupervisor(dataDir: string, options: PostgresOptions): Promise<undefined> {
  // Mapped in package.json, so that the compiled file is found even when this one runs from source.
  const script = createRequire(import.meta.url).resolve('#database-supervisor');
  // Detached, because Ctrl-C goes to the whole process group, and PostgreSQL must stay up for our last requests.
  const child = spawn(process.execPath, [script, JSON.stringify(options)], {
    cwd: dataDir,
    detached: true,
    // It reports on descriptor 3, because a module that NODE_OPTIONS preloads may write to standard output.
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  const report = child.stdio[3] as Readable;
  const failure = await new Promise<string>((resolve) => {
    child.once('error', ({ message }) => resolve(message));
    void firstLine(report).then(resolve);
  });
  report.destroy();
  child.unref();
  if (failure) throw new DomainError(`DATA_DIR ${dataDir} cannot be used: ${failure}.`);
}

/** What was sent before the first line break, or before the stream closed. */
function firstLine(stream: Readable): Promise<string> {
  let text = '';
  return new Promise((resolve) => {
    if (stream.destroyed) resolve(text);
    stream.setEncoding('utf8').once('close', () => resolve(text));
    stream.on('data', (chunk: string) => {
      text += chunk;
      if (text.includes('\n')) resolve(text.slice(0, text.indexOf('\n')));
    });
  });
}
