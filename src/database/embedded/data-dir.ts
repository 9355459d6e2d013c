import { access, constants, lchown, mkdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { isRoot } from './account.js';

/** PostgreSQL's own files. */
export const CLUSTER = 'postgres';
export const LOG = 'postgres.log';
/** The supervisor's socket. Whoever can reach it is told the database's password. */
export const RUN = 'run';

const REASONS: Record<string, string> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EEXIST: 'it is not a folder',
  ENOTDIR: 'it is not a folder',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export async function prepareDataDir(home: string): Promise<void> {
  const run = join(home, RUN);
  try {
    // Under root, PostgreSQL's account may pass through to a copy of the binaries. All else inside is private.
    await mkdir(home, { recursive: true, mode: isRoot() ? 0o711 : 0o700 });
    if (await mkdir(run, { recursive: true, mode: 0o700 })) await giveToFolderOwner(run);
    await access(run, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new DomainError(`DATA_DIR ${home} cannot be used: ${REASONS[code] ?? message}.`);
  }
}

/** Keeps `sudo rollcall …` from leaving files that lock the service's own account out. */
export async function giveToFolderOwner(path: string): Promise<void> {
  if (!isRoot()) return;
  const { uid, gid } = await stat(dirname(path));
  await lchown(path, uid, gid);
}
