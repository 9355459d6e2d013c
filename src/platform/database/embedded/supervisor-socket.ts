import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, readdir, readlink, rm, symlink } from 'node:fs/promises';
import { connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { chownLikeParent, SOCKET_FOLDER } from './data-dir.js';

/*
 * Elects one supervisor for each DATA_DIR, without a lock file that could go stale.
 *
 * The socket folder holds symbolic links named 1, 2, 3 and so on. The highest points to the current supervisor's
 * socket. A new supervisor listens on a socket of its own and, if nobody answers at the highest link, creates the
 * next one. Creating a link is atomic and the highest is never removed, so only one candidate can win.
 */

/** The line of JSON with which the supervisor answers a request for a lease. */
export type LeaseReply = { url: string } | { error: string };

/** The longest socket path that works on all supported systems. Longer ones are reached through a symbolic link. */
const MAX_SOCKET_PATH = 103;

export async function connectToSupervisor(dataDir: string): Promise<Socket | undefined> {
  const socketFolder = join(dataDir, SOCKET_FOLDER);
  return connectTo(socketFolder, (await linkNumbers(socketFolder))[0]);
}

/** Makes `server` the supervisor of the DATA_DIR that is the working directory. Returns false if another one is. */
export async function becomeSupervisor(server: Server): Promise<boolean> {
  const name = `${randomBytes(6).toString('hex')}.sock`;
  await once(server.listen(join(SOCKET_FOLDER, name)), 'listening');
  await chownLikeParent(join(SOCKET_FOLDER, name));

  const [last = 0] = await linkNumbers(SOCKET_FOLDER);
  const currentSupervisor = await connectTo(SOCKET_FOLDER, last);
  currentSupervisor?.destroy();
  if (currentSupervisor) return false;
  try {
    await symlink(name, join(SOCKET_FOLDER, String(last + 1)));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }

  // If we were slow, others may have used our number and removed its link since we looked. Then a higher one
  // exists.
  const [highest, ...older] = await linkNumbers(SOCKET_FOLDER);
  if (highest !== last + 1) return false;
  for (const linkNumber of older) {
    const link = join(SOCKET_FOLDER, String(linkNumber));
    const socket = await readlink(link);
    if (/^\w+\.sock$/.test(socket)) await rm(join(SOCKET_FOLDER, socket), { force: true });
    await rm(link, { force: true });
  }
  return true;
}

async function linkNumbers(socketFolder: string): Promise<number[]> {
  const names = await readdir(socketFolder);
  return names
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .sort((a, b) => b - a);
}

async function connectTo(socketFolder: string, linkNumber: number | undefined): Promise<Socket | undefined> {
  if (!linkNumber) return undefined;
  const path = join(socketFolder, String(linkNumber));
  if (Buffer.byteLength(path) <= MAX_SOCKET_PATH) return connectIfAlive(path);

  const shortcut = await mkdtemp('/tmp/rollcall-');
  try {
    await symlink(socketFolder, join(shortcut, SOCKET_FOLDER));
    return await connectIfAlive(join(shortcut, SOCKET_FOLDER, String(linkNumber)));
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
