import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

/** To run a test on each of them: `test.each(SYSTEMS)('… on %s', (system) => startMachine(system) …)`. */
export const SYSTEMS = ['debian-12', 'debian-13', 'newest-openssh'] as const;
export type System = (typeof SYSTEMS)[number];

interface SystemFiles {
  /** The folder that becomes the machine's root. */
  root: string;
  /** A further folder that the machine can read. */
  programs?: string;
  /** Shell text that runs inside the machine before sshd starts. */
  setUp?: string;
  hasPam: boolean;
}

const PREPARE = fileURLToPath(new URL('prepare-system.sh', import.meta.url));

/** Installs the system if it is not in the cache yet. That takes minutes, so `.ci/run` does it beforehand. */
async function cachedFolder(system: System): Promise<string> {
  return (await promisify(execFile)('sh', [PREPARE, system])).stdout.trim();
}

export async function prepareSystem(system: System): Promise<SystemFiles> {
  if (system === 'debian-12') return { root: '/', hasPam: true };
  const folder = await cachedFolder(system);
  if (system === 'debian-13') {
    // The package systemd-userdbd brings a key command of its own. A link to /dev/null switches it off for good.
    const setUp = 'ln -sf /dev/null /etc/ssh/sshd_config.d/20-systemd-userdb.conf';
    return { root: folder, setUp, hasPam: true };
  }
  // conda-forge builds sshd without PAM, and with a configuration folder of its own.
  const sshd = `exec "${folder}/bin/sshd" -f /etc/ssh/sshd_config -h /etc/ssh/ssh_host_ed25519_key "$@"`;
  const setUp = `printf '#!/bin/sh\\n%s\\n' '${sshd}' >/usr/sbin/sshd
    sed -i /^UsePAM/d /etc/ssh/sshd_config
    mkdir -p /var/empty`;
  return { root: '/', programs: folder, setUp, hasPam: false };
}
