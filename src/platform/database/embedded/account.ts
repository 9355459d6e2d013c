import { lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';

/** Who a child process runs as. Empty means as this process does. */
export type Account = { uid: number; gid: number } | Record<string, never>;

const NOBODY = { uid: 65534, gid: 65534 };
/** From a range that distributions leave unused. As `nobody`, other daemons could read the data. */
const UNNAMED = { uid: 65531, gid: 65531 };

export function isRoot(): boolean {
  return process.getuid?.() === 0;
}

/** `initdb` refuses root, and also any id without an entry in `passwd`. */
export function initdbAccount(): Account {
  return isRoot() ? NOBODY : {};
}

/** PostgreSQL refuses root, so root runs it as the owner of the first of `paths` that has another. */
export async function serverAccount(...paths: string[]): Promise<Account> {
  if (!isRoot()) return {};
  for (const path of paths) {
    const owner = await stat(path).catch(() => undefined);
    if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  }
  return UNNAMED;
}

export async function giveTree(folder: string, { uid, gid }: Account): Promise<void> {
  if (uid === undefined || gid === undefined || (await stat(folder)).uid === uid) return;
  const entries = await readdir(folder, { recursive: true });
  await Promise.all(entries.map((entry) => lchown(join(folder, entry), uid, gid)));
  await lchown(folder, uid, gid);
}

/**
 * The path by which a child that starts in `folder` finds it. The child enters the folder before it drops
 * root, and Linux's link to it skips the folders above, which its account may not be allowed through.
 */
export function pathFromInside(folder: string): string {
  return isRoot() && process.platform === 'linux' ? '/proc/self/cwd' : folder;
}
