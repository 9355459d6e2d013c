import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rmdir } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { eventually } from '../../support/eventually.js';
import { prepareSystem, type System } from './systems.js';

const PATH = '/usr/local/sbin:/usr/sbin:/usr/bin:/sbin:/bin';
const BOOT = fileURLToPath(new URL('boot.sh', import.meta.url));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A throwaway copy of a system in private mount, PID and host name namespaces, with its own sshd on loopback. */
export async function startMachine(system: System = 'debian-12') {
  const { root, programs = '', setUp = '', hasPam } = await prepareSystem(system);
  const folder = await mkdtemp(join(tmpdir(), 'rollcall-machine-'));
  const flags = ['--mount', '--propagation=private', '--uts', '--pid', '--fork', '--kill-child'];
  const init = spawn('unshare', [...flags, 'sh', BOOT, folder, root, programs], { env: { PATH } });
  const ended = once(init, 'close').then(() => rmdir(folder));
  const bootErrors = text(init.stderr);
  if (!(await Promise.race([once(init.stdout, 'data'), ended]))) {
    throw new Error(`These tests need root, and the right to make namespaces: ${await bootErrors}`);
  }

  /** Runs shell text as root inside. */
  async function run(script: string, env: Record<string, string> = {}, input = '') {
    const namespaces = [
      `--mount=/proc/${init.pid}/ns/mnt`,
      `--uts=/proc/${init.pid}/ns/uts`,
      `--pid=/proc/${init.pid}/ns/pid_for_children`,
    ];
    const guarded = `[ -e /run/test-machine ] || exit 99\n${script}`;
    const child = spawn('nsenter', [...namespaces, 'dash', '-c', guarded], {
      env: { PATH, HOME: '/root', ...env },
    });
    child.stdin.on('error', () => undefined).end(input);
    const [[code], stdout, stderr] = await Promise.all([
      once(child, 'close'),
      text(child.stdout),
      text(child.stderr),
    ]);
    return { code: code as number, stdout, stderr };
  }

  /** The output of shell text that must succeed. */
  async function ok(script: string, env?: Record<string, string>, input?: string) {
    const { code, stdout, stderr } = await run(`set -e\n${script}`, env, input);
    if (code !== 0) throw new Error(`${script}: ${code} ${stdout}${stderr}`);
    return stdout.trimEnd();
  }

  const port = await freePort();
  await ok(`${setUp}
    printf 'Port ${port}\\nListenAddress 127.0.0.1\\nPasswordAuthentication no\\n' >/etc/ssh/sshd_config.d/test.conf
    ssh-keygen -A && /usr/sbin/sshd -E /run/sshd.log`);

  return {
    run,
    ok,
    /** Without PAM, sshd creates no home directories. */
    hasPam,
    /** Starts sshd anew, with these command-line options, so that it reads its configuration again. */
    restartSshd: (options = '') =>
      ok(`until pid=$(cat /run/sshd.pid 2>/dev/null) && [ -n "$pid" ]; do sleep 0.02; done
        kill "$pid"
        while grep -qs '^State:[^Z]*$' /proc/$pid/status; do sleep 0.02; done
        /usr/sbin/sshd -E /run/sshd.log ${options}`),
    /** Makes a key pair of this name, and returns the public half. */
    newKey: (name: string) =>
      ok(`ssh-keygen -q -t ed25519 -N '' -C ${name} -f /run/${name}.key; cat /run/${name}.key.pub`),
    /** What the command prints in an SSH session, or "refused". */
    login: (user: string, key = user, command = 'id -un') =>
      // Again while sshd is reloading.
      eventually(async () => {
        const { code, stdout, stderr } = await run(
          `ssh -F none -p ${port} -i /run/${key}.key -o BatchMode=yes -o IdentitiesOnly=yes \
             -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null -l ${user} 127.0.0.1 "$COMMAND"`,
          { COMMAND: command },
        );
        if (code !== 255) return stdout.trimEnd();
        if (stderr.includes('Permission denied (publickey')) return 'refused';
        // When PAM refuses an account, sshd just hangs up.
        const denial = await run(`grep "Access denied for user ${user} by PAM account" /run/sshd.log`);
        if (denial.code === 0 && stderr.includes('Connection closed by')) return 'refused';
        throw new Error(stderr);
      }),
    /** Every file that an install may touch, with a checksum of its content. */
    files: () =>
      ok(
        `find /etc /usr/local/sbin /var/lib/rollcall-sync -printf '%p %m %l\\n' -type f -exec cksum {} + 2>/dev/null | sort`,
      ),
    async stop() {
      init.stdin.end();
      await ended;
    },
  };
}

export type Machine = Awaited<ReturnType<typeof startMachine>>;
