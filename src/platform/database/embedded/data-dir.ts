import { access, chmod, constants, lchown, mkdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { explainFileError } from '../../files/file-errors.js';
import { isRoot } from './account.js';

/** PostgreSQL's own files. */
export const CLUSTER = 'postgres';
export const LOG = 'postgres.log';
/** The supervisor's socket. Whoever can reach it is told the database's password. */
export const RUN = 'run';

/** Whether it is certain that no database was ever made here. */
export function isUnused(home: string): Promise<boolean> {
  return access(join(home, CLUSTER)).then(
    () => false,
    ({ code }: NodeJS.ErrnoException) => code === 'ENOENT',
  );
}

export async function prepareDataDir(home: string): Promise<void> {
  const run = join(home, RUN);
  try {
    // Under root, PostgreSQL's account may pass through to a copy of the binaries. All else inside is private.
    await mkdir(home, { recursive: true, mode: isRoot() ? 0o711 : 0o700 });
    if (await mkdir(run, { recursive: true, mode: 0o700 })) await giveToFolderOwner(run);
    await access(run, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    const failure = `DATA_DIR ${home} cannot be used`;
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw explainFileError(error, failure);
    throw new DomainError(`${failure}: it is not a folder.`);
  }
  await makePrivate(run);
}

/** Kubernetes opens a volume to its `fsGroup` at every mount, and PostgreSQL refuses data that is open so. */
export async function makePrivate(folder: string): Promise<void> {
  if (((await stat(folder)).mode & 0o077) === 0) return;
  await chmod(folder, 0o700).catch((cause: unknown) => {
    throw new DomainError(belongsToAnother(folder), { cause });
  });
}

export function belongsToAnother(folder: string): string {
  return `${folder} belongs to another account: run Rollcall as that account, or chown DATA_DIR and all in it.`;
}

/** Keeps `sudo rollcall …` from leaving files that lock the service's own account out. */
export async function giveToFolderOwner(path: string): Promise<void> {
  if (!isRoot()) return;
  const { uid, gid } = await stat(dirname(path));
  await lchown(path, uid, gid);
}
