import { InvalidInput } from '../platform/errors/domain-errors.js';
import { checkText } from '../platform/text/text-rules.js';

export const MAX_POSIX_NAME_LENGTH = 32;
export const MAX_POSIX_ID = 4294967294;
export const DEFAULT_SHELL = '/bin/bash';

/** Accounts that Debian, Red Hat or Slurm create. A directory user of that name would stand in for them. */
const SYSTEM_ACCOUNTS = new Set(
  `root nobody daemon bin sys sync games man lp mail news uucp proxy www-data backup list irc gnats _apt
   adm halt shutdown operator ftp nfsnobody sshd messagebus dbus polkitd syslog slurm munge`.split(/\s+/),
);

export function isSystemAccount(name: string): boolean {
  const lower = name.toLowerCase();
  return SYSTEM_ACCOUNTS.has(lower) || /^systemd-(network|resolve|timesync|coredump|oom)$/.test(lower);
}

export function checkPosixName(field: string, name: string): string {
  if (!/^[A-Za-z_][A-Za-z0-9._-]*$/.test(name)) {
    throw new InvalidInput(
      field,
      'must begin with a letter or _, and hold only A-Z, a-z, 0-9, ".", "_" and "-"',
    );
  }
  if (name.length > MAX_POSIX_NAME_LENGTH) {
    throw new InvalidInput(field, `must be at most ${MAX_POSIX_NAME_LENGTH} characters long`);
  }
  return name;
}

export function checkPosixUsername(field: string, name: string): string {
  if (isSystemAccount(checkPosixName(field, name))) {
    throw new InvalidInput(field, `must not be "${name}", which is a system account`);
  }
  return name;
}

function checkId(field: string, id: number, lowest: number): number {
  if (!Number.isInteger(id) || id < lowest || id > MAX_POSIX_ID) {
    throw new InvalidInput(field, `must be a whole number from ${lowest} to ${MAX_POSIX_ID}`);
  }
  if (id === 65534 || id === 65535) throw new InvalidInput(field, `must not be ${id}, which means "nobody"`);
  return id;
}

export function checkUid(field: string, uid: number): number {
  return checkId(field, uid, 500);
}

export function checkGid(field: string, gid: number): number {
  return checkId(field, gid, 100);
}

/** A shell or a home directory. */
export function checkPath(field: string, value: string): string {
  const path = checkText(field, value, 1024);
  if (!path.startsWith('/')) throw new InvalidInput(field, 'must be an absolute path');
  if (path.includes(':')) throw new InvalidInput(field, 'must not hold ":"');
  return path;
}

export function defaultHome(posixUsername: string): string {
  return `/home/${posixUsername}`;
}
