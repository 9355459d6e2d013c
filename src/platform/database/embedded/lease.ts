import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { DomainError } from '../../errors/domain-errors.js';
import type { Running } from './keep-running.js';
import { connectToSupervisor, type Greeting } from './supervisor-socket.js';

/** While anyone holds one, PostgreSQL is kept running. */
interface Lease extends Running {
  url: string;
}

/** Another is needed only when a supervisor ends just as we arrive. */
const MAX_ATTEMPTS = 20;

export async function takeLease(home: string, durable: boolean): Promise<Lease> {
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const socket = await connectToSupervisor(home);
    const lease = socket ? await requestLease(socket) : await startSupervisor(home, durable);
    if (lease) return lease;
  }
  throw new DomainError(`The embedded database in ${home} did not start: its supervisor keeps ending.`);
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

  const greeting = JSON.parse(line) as Greeting;
  if ('error' in greeting) {
    await release();
    throw new DomainError(greeting.error);
  }
  socket.unref();
  return { url: greeting.url, ended, stop: release };
}

/** Resolves once the new process listens, or has found that another does. */
async function startSupervisor(home: string, durable: boolean): Promise<undefined> {
  // Mapped in package.json, so that the compiled file is found even when this one runs from source.
  const script = createRequire(import.meta.url).resolve('#database-supervisor');
  // Detached, because Ctrl-C goes to the whole process group and PostgreSQL must outlast our last request.
  const child = spawn(process.execPath, durable ? [script] : [script, '--throwaway'], {
    cwd: home,
    detached: true,
    // Not standard output, where a module that NODE_OPTIONS preloads may have things to say.
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
  });
  const report = child.stdio[3] as Readable;
  const failure = await new Promise<string>((resolve) => {
    child.once('error', ({ message }) => resolve(message));
    void firstLine(report).then(resolve);
  });
  report.destroy();
  child.unref();
  if (failure) throw new DomainError(`DATA_DIR ${home} cannot be used: ${failure}.`);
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
