import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { firstOutput, run, start } from './processes.js';

const BOOT = fileURLToPath(new URL('../operations/support/boot.sh', import.meta.url));
export const PATH = '/usr/local/sbin:/usr/sbin:/usr/bin:/sbin:/bin';

/**
 * A throwaway copy of this system, whose changes stay in memory and in namespaces of its own. It needs root.
 * The folder `shared` can be read inside under its own path.
 */
export async function startTestSystem(folder, shared = '') {
  const flags = ['--mount', '--propagation=private', '--pid', '--fork', '--kill-child'];
  const root = await mkdtemp(join(folder, 'machine-'));
  const system = start('unshare', [...flags, 'sh', '-e', BOOT, root, '/', shared], {
    env: { PATH },
    stdio: 'pipe',
  });
  await firstOutput(system);
  const namespaces = [
    `--mount=/proc/${system.child.pid}/ns/mnt`,
    `--pid=/proc/${system.child.pid}/ns/pid_for_children`,
  ];
  const inside = (script, env) =>
    run('nsenter', [...namespaces, 'sh', '-ec', `[ -e /run/test-machine ]; ${script}`], {
      env: { PATH, ...env },
    });
  return {
    inside,
    /** Where its files can be read from outside. */
    root: `/proc/${system.child.pid}/root`,
    enrol: (origin, token) =>
      inside(`ssh-keygen -A; curl -fsSo /tmp/sync ${origin}/node/rollcall-sync; sh /tmp/sync install`, {
        ROLLCALL_NSS: 'cache',
        ROLLCALL_URL: origin,
        ROLLCALL_TOKEN: token,
      }),
    /** Ends every process inside. */
    async stop() {
      system.child.stdin.end();
      await system.finished.catch(() => undefined);
    },
  };
}
