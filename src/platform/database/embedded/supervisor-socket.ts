import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, readlink, rm, symlink } from 'node:fs/promises';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { giveToFolderOwner, RUN } from './data-dir.js';

/*
 * One supervisor per DATA_DIR, without a lock that could go stale. Each listens on a socket of its own, then
 * links the next term number to it, provided that nobody answers on the last. Making a link is atomic, and
 * the highest is never removed, so two that find the same dead predecessor cannot both win.
 */

/** The one line that a supervisor sends on each connection. */
export type Greeting = { url: string } | { error: string };

/** The shortest `sun_path` among the supported systems. */
const MAX_SOCKET_PATH = 103;

export async function connectToSupervisor(home: string): Promise<Socket | undefined> {
  const run = join(home, RUN);
  return connectTo(run, (await terms(run))[0]);
}

/** Makes `server` the supervisor's socket of the current directory, or returns false if there is one. */
export async function claimSupervision(server: Server): Promise<boolean> {
  const name = `${randomBytes(6).toString('hex')}.sock`;
  await once(server.listen(join(RUN, name)), 'listening');
  await giveToFolderOwner(join(RUN, name));

  const [last = 0] = await terms(RUN);
  const incumbent = await connectTo(RUN, last);
  incumbent?.destroy();
  if (incumbent) return false;
  try {
    await symlink(name, join(RUN, String(last + 1)));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }

  // Had we been slow, the number could have been used and cleared away since we looked.
  const [highest, ...past] = await terms(RUN);
  if (highest !== last + 1) return false;
  for (const term of past) {
    const link = join(RUN, String(term));
    const socket = await readlink(link);
    if (/^\w+\.sock$/.test(socket)) await rm(join(RUN, socket), { force: true });
    await rm(link, { force: true });
  }
  return true;
}

async function terms(run: string): Promise<number[]> {
  const names = await readdir(run);
  return names
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => b - a);
}

async function connectTo(run: string, term: number | undefined): Promise<Socket | undefined> {
  if (!term) return undefined;
  const path = join(run, String(term));
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH) return connectIfAlive(path);

  const shortcut = await mkdtemp('/tmp/rollcall-');
  try {
    await symlink(run, join(shortcut, RUN));
    return await connectIfAlive(join(shortcut, RUN, String(term)));
  } finally {
    await rm(shortcut, { recursive: true });
  }
}

async function connectIfAlive(path: string): Promise<Socket | undefined> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    // An error is followed by 'close', which is all that callers need to know.
    return socket.on('error', () => undefined);
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    if (['ECONNREFUSED', 'ECONNRESET', 'ENOENT'].includes(code)) return undefined;
    throw error;
  }
}
