import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, open, readFile, readlink, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DomainError } from '../../errors/domain-errors.js';
import { EXEC_WITH_FOLDER_OPEN, pathForChildProcess, type Account } from './account.js';
import { POSTGRES_ENV } from './binaries.js';
import { chownLikeParent } from './data-dir.js';
import type { Stoppable } from './keep-running.js';

interface PostmasterOptions {
  postgres: string;
  folder: string;
  log: string;
  account: Account;
  settings: Record<string, string | number>;
}

/**
 * A shell wrapper that runs PostgreSQL, and sends it SIGINT (fast shutdown) when standard input closes. That
 * happens if the supervisor is killed, so PostgreSQL is never left running without one.
 */
const STOP_WITH_PARENT = `exec 3<&0; (read -r _ <&3; kill -INT $$ 2>/dev/null) & ${EXEC_WITH_FOLDER_OPEN} 3<&- </dev/null`;
const MAX_LOG_BYTES = 5_000_000;
const PREVIOUS_RUN_WAIT_MS = 60_000;
/** PostgreSQL's errors for when processes of its previous run have not yet exited. */
const PREVIOUS_RUN_STILL_ALIVE = /pre-existing shared memory|lock file .* already exists/;

/**
 * Starts the postmaster, PostgreSQL's main process. Resolves once it accepts connections, after any crash recovery.
 */
export async function startPostmaster(options: PostmasterOptions): Promise<Stoppable> {
  const deadline = Date.now() + PREVIOUS_RUN_WAIT_MS;
  for (;;) {
    const outcome = await launch(options);
    if (typeof outcome !== 'string') return outcome;
    if (!PREVIOUS_RUN_STILL_ALIVE.test(outcome) || Date.now() > deadline) {
      throw new DomainError(`The embedded database did not start: ${outcome} (see ${options.log}).`);
    }
    await sleep(250);
  }
}

/**
 * Waits for the previous postmaster to exit, then removes its lock file. PostgreSQL would trust the process id in
 * that file, although it may now belong to a zombie or, after a reboot, to another program.
 */
export async function waitForPreviousRun(folder: string): Promise<void> {
  if (process.platform !== 'linux') return;
  const deadline = Date.now() + PREVIOUS_RUN_WAIT_MS;
  while (await isPostmasterOf(folder, (await readLockFile(folder)).pid)) {
    if (Date.now() > deadline) return;
    await sleep(50);
  }
  await rm(join(folder, 'postmaster.pid'), { force: true });
}

async function isPostmasterOf(folder: string, pid: number): Promise<boolean> {
  const status = await readFile(`/proc/${pid}/stat`, 'utf8').catch(() => '');
  if (!/^\d+ \(postgres\) [^ZX]/.test(status)) return false;
  return (await readlink(`/proc/${pid}/cwd`).catch(() => folder)) === folder;
}

async function readLockFile(folder: string): Promise<{ pid: number; ready: boolean }> {
  const lines = (await readFile(join(folder, 'postmaster.pid'), 'utf8').catch(() => '')).split('\n');
  return { pid: Number(lines[0]), ready: lines[7]?.trim() === 'ready' };
}

/** Returns the running server, or the reason why it exited. */
async function launch(options: PostmasterOptions): Promise<Stoppable | string> {
  const { postgres, folder, account, settings } = options;
  const { O_RDWR, O_APPEND, O_CREAT, O_NOFOLLOW } = constants;
  const log = await open(options.log, O_RDWR | O_APPEND | O_CREAT | O_NOFOLLOW, 0o600);
  try {
    await chownLikeParent(options.log);
    if ((await log.stat()).size > MAX_LOG_BYTES) await log.truncate();
    const logStart = (await log.stat()).size;

    const flags = Object.entries(settings).map(([name, value]) => `--${name}=${value}`);
    const child = spawn(
      '/bin/sh',
      ['-c', STOP_WITH_PARENT, postgres, '-D', pathForChildProcess(folder), ...flags],
      {
        ...account,
        cwd: folder,
        env: POSTGRES_ENV,
        stdio: ['pipe', log.fd, log.fd],
      },
    );
    await once(child, 'spawn');
    const ended = once(child, 'exit');

    while (child.exitCode === null && child.signalCode === null) {
      const { pid, ready } = await readLockFile(folder);
      if (pid === child.pid && ready) {
        const stop = async (): Promise<void> => {
          child.kill('SIGINT');
          await ended;
        };
        return { ended, stop };
      }
      await sleep(10);
    }
    const { buffer, bytesRead } = await log.read({ position: logStart });
    const logText = buffer.toString('utf8', 0, bytesRead).trim();
    return /(?:FATAL|PANIC): +(.*)/.exec(logText)?.[1] ?? (logText.split('\n').at(-1) || 'it was killed');
  } finally {
    await log.close();
  }
}
