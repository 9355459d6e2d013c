import { InvalidInput } from '../platform/errors/domain-errors.js';
import { checkText } from '../platform/text/text-rules.js';
import { HIGHEST_ALLOCATED_ID } from '../organizations/id-ranges.js';
import { isSystemAccount } from './special-names.js';

export const MAX_POSIX_NAME_LENGTH = 32;
export const MAX_POSIX_ID = 4294967294;
export const MAX_PATH_LENGTH = 1024;
export const NOBODY_IDS: readonly number[] = [65534, 65535];
export const DEFAULT_SHELL = '/bin/bash';

export function checkPosixName(field: string, name: string): string {
  if (!/^[A-Za-z0-9_][A-Za-z0-9._-]*$/.test(name)) {
    throw new InvalidInput(
      field,
      'must begin with a letter, a digit or _, and contain only A-Z, a-z, 0-9, ".", "_" and "-"',
    );
  }
  if (/^\d+$/.test(name))
    throw new InvalidInput(field, 'must not be only digits, because programs would read it as a UID or GID');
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
  if (NOBODY_IDS.includes(id)) throw new InvalidInput(field, `must not be ${id}, which means "nobody"`);
  return id;
}

export function checkUid(field: string, uid: number): number {
  return checkId(field, uid, 500);
}

/** Returns a warning if the UID is allowed but will not work on every machine. */
export function uidWarning(uid: number): string | undefined {
  if (uid <= HIGHEST_ALLOCATED_ID) return undefined;
  return `The UID ${uid} is above ${HIGHEST_ALLOCATED_ID}: machines that use libnss-cache will not resolve it.`;
}

export function checkGid(field: string, gid: number): number {
  return checkId(field, gid, 100);
}

/** Checks the path of a shell or a home directory. */
export function checkPath(field: string, value: string): string {
  const path = checkText(field, value, MAX_PATH_LENGTH);
  if (!path.startsWith('/')) throw new InvalidInput(field, 'must be an absolute path');
  if (path.includes(':')) throw new InvalidInput(field, 'must not contain ":"');
  return path;
}

export function defaultHome(posixUsername: string): string {
  return `/home/${posixUsername}`;
}
