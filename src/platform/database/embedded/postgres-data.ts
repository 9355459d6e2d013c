import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { DomainError } from '../../errors/domain-errors.js';
import { syncFolder } from '../../files/sync-folder.js';
import {
  chownRecursively,
  EXEC_WITH_FOLDER_OPEN,
  initdbAccount,
  pathForChildProcess,
  type Account,
} from './account.js';
import { POSTGRES_ENV, type Binaries } from './binaries.js';
import { wrongOwnerMessage, makePrivate } from './data-dir.js';

export const ROLE = 'rollcall';
const PASSWORD_FILE = 'rollcall-password';

/**
 * Creates PostgreSQL's data folder if it is missing, and checks that these binaries and this account can use it.
 * Returns the database password.
 */
export async function preparePostgresData(
  folder: string,
  binaries: Binaries,
  account: Account,
  durable: boolean,
): Promise<string> {
  if (!existsSync(folder)) await runInitdb(folder, binaries, account, durable);

  const major = await readDataFile(folder, 'PG_VERSION');
  if (major !== binaries.major) {
    throw new DomainError(
      `${folder} holds data of PostgreSQL ${major}, which PostgreSQL ${binaries.major} cannot open. Set POSTGRES_BIN as it was when the data was written. ` +
        'To change the version, run "rollcall backup" that way, and then "rollcall restore" into a new DATA_DIR.',
    );
  }
  const password = await readDataFile(folder, PASSWORD_FILE);
  await chownRecursively(folder, account);
  await makePrivate(folder);
  return password;
}

async function readDataFile(folder: string, name: string): Promise<string> {
  try {
    return (await readFile(join(folder, name), 'utf8')).trim();
  } catch (error) {
    throw new DomainError(
      (error as NodeJS.ErrnoException).code === 'EACCES'
        ? wrongOwnerMessage(folder)
        : `${folder} is not a Rollcall database (it has no ${name}): choose another DATA_DIR.`,
    );
  }
}

/**
 * Builds the data folder under another name and then renames it, so that an interrupted first start leaves no
 * half-made database.
 */
async function runInitdb(
  folder: string,
  binaries: Binaries,
  account: Account,
  durable: boolean,
): Promise<void> {
  // initdb may run as `nobody`. It owns the inner folder, and our outer folder keeps other `nobody` processes out.
  const outer = `${folder}.new`;
  const inner = join(outer, 'initdb');
  const data = join(inner, 'data');
  await rm(outer, { recursive: true, force: true });
  await mkdir(data, { recursive: true, mode: 0o700 });
  await writeFile(join(inner, PASSWORD_FILE), randomBytes(32).toString('hex'), { mode: 0o600, flush: true });
  await chownRecursively(inner, initdbAccount());

  const options = [
    `--pgdata=${pathForChildProcess(data)}`,
    `--username=${ROLE}`,
    `--pwfile=${pathForChildProcess(data)}/../${PASSWORD_FILE}`,
    '--auth=scram-sha-256',
    '--encoding=UTF8',
    '--locale=C',
    ...(Number(binaries.major) >= 17 ? ['--locale-provider=builtin', '--builtin-locale=C.UTF-8'] : []),
    ...(durable ? [] : ['--no-sync']),
  ];
  try {
    await promisify(execFile)('/bin/sh', ['-c', EXEC_WITH_FOLDER_OPEN, binaries.initdb, ...options], {
      ...initdbAccount(),
      cwd: data,
      env: POSTGRES_ENV,
    });
    await rename(join(inner, PASSWORD_FILE), join(data, PASSWORD_FILE));
    await chownRecursively(data, account);
    await syncFolder(data);
    await rename(data, folder);
    await syncFolder(dirname(folder));
  } catch (error) {
    const { message } = error as Error;
    const reason = /(?:FATAL|error): +(.*)/.exec(message)?.[1] ?? message.split('\n')[0];
    const advice = message.includes('effective user ID')
      ? '; add this UID to /etc/passwd, or set DATABASE_URL'
      : '';
    throw new DomainError(`The embedded database could not be created in ${folder}: ${reason}${advice}`);
  } finally {
    await rm(outer, { recursive: true, force: true });
  }
}
