import { lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** The UID and GID that a child process runs as. An empty object means the same as this process. */
export type Account = { uid: number; gid: number } | Record<string, never>;

const NOBODY = { uid: 65534, gid: 65534 };
/**
 * An id from a range that distributions leave unused. If PostgreSQL ran as `nobody`, other daemons could read its
 * data.
 */
const DEDICATED_ACCOUNT = { uid: 65531, gid: 65531 };

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** The account that runs `initdb`, which refuses to run as root or as a UID that has no entry in `passwd`. */
export function initdbAccount(): Account {
  return isRoot() ? NOBODY : {};
}

/**
 * The account that runs PostgreSQL, which refuses to run as root. When we are root, it is the owner of the first of
 * `paths` that root does not own.
 */
export async function serverAccount(...paths: string[]): Promise<Account> {
  if (!isRoot()) return {};
  for (const path of paths) {
    const owner = await stat(path).catch(() => undefined);
    if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  }
  return DEDICATED_ACCOUNT;
}

export async function chownRecursively(folder: string, { uid, gid }: Account): Promise<void> {
  if (uid === undefined || gid === undefined || (await stat(folder)).uid === uid) return;
  const entries = await readdir(folder, { recursive: true });
  await Promise.all(entries.map((entry) => lchown(join(folder, entry), uid, gid)));
  await lchown(folder, uid, gid);
}

/** A shell command that runs a program with its working directory open as file descriptor 4. */
export const EXEC_WITH_FOLDER_OPEN = 'exec "$0" "$@" 4<.';

/**
 * The path to give a child process for `folder`, if it is started there with `EXEC_WITH_FOLDER_OPEN`. The child's
 * account may not be allowed to enter the parent folders, and the descriptor reaches the folder without passing through
 * them. /proc/self/cwd would not do, because PostgreSQL 15 leaves its working directory as it starts.
 */
export function pathForChildProcess(folder: string): string {
  return isRoot() && process.platform === 'linux' ? '/proc/self/fd/4' : folder;
}
