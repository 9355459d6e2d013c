import { access, chmod, constants, lchown, mkdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { DomainError } from '../../errors/domain-errors.js';
import { explainFileError } from '../../files/file-errors.js';
import { isRoot } from './account.js';

/** The folder inside DATA_DIR that holds PostgreSQL's data. */
export const POSTGRES_FOLDER = 'postgres';
export const LOG_FILE = 'postgres.log';
/**
 * Holds the supervisor's socket. It must stay private, because the supervisor tells any caller the database
 * password.
 */
export const SOCKET_FOLDER = 'run';

/** True only if it is certain that this DATA_DIR holds no database. An unreadable folder may hold one. */
export function hasNoDatabase(dataDir: string): Promise<boolean> {
  return access(join(dataDir, POSTGRES_FOLDER)).then(
    () => false,
    ({ code }: NodeJS.ErrnoException) => code === 'ENOENT',
  );
}

export async function prepareDataDir(dataDir: string): Promise<void> {
  const socketFolder = join(dataDir, SOCKET_FOLDER);
  try {
    // When we are root, PostgreSQL runs as another account, which may need to reach a copy of the binaries in here.
    await mkdir(dataDir, { recursive: true, mode: isRoot() ? 0o711 : 0o700 });
    if (await mkdir(socketFolder, { recursive: true, mode: 0o700 })) await chownLikeParent(socketFolder);
    await access(socketFolder, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    const failure = `DATA_DIR ${dataDir} cannot be used`;
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw explainFileError(error, failure);
    throw new DomainError(`${failure}: it is not a folder.`);
  }
  await makePrivate(socketFolder);
}

/**
 * Takes away group and world access. Kubernetes grants group access to a volume with `fsGroup` at every mount, and
 * PostgreSQL then refuses to start.
 */
export async function makePrivate(folder: string): Promise<void> {
  if (((await stat(folder)).mode & 0o077) === 0) return;
  await chmod(folder, 0o700).catch((cause: unknown) => {
    throw new DomainError(wrongOwnerMessage(folder), { cause });
  });
}

export function wrongOwnerMessage(folder: string): string {
  return `${folder} belongs to another account: run Rollcall as that account, or chown DATA_DIR and everything in it.`;
}

/**
 * When we are root, gives a file to the owner of its folder. Otherwise `sudo rollcall …` would leave files that the
 * service's own account cannot open.
 */
export async function chownLikeParent(path: string): Promise<void> {
  if (!isRoot()) return;
  const { uid, gid } = await stat(dirname(path));
  await lchown(path, uid, gid);
}
