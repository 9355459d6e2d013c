import { userInfo } from 'node:os';

function accountName(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a UID that has no name.
    return `UID ${process.getuid?.()}`;
  }
}

/**
 * Who runs this process: "ada", or "ada as root" behind sudo. Anyone can set the variables that sudo and doas leave,
 * so the real account is always named too.
 */
export function describeUnixUser(): string {
  const account = accountName();
  const invoker = (process.env.SUDO_USER ?? process.env.DOAS_USER ?? '').slice(0, 64);
  if (invoker === '' || invoker === account) return account;
  return `${invoker.replace(/[^\p{L}\p{N}._@\\$-]/gu, '?')} as ${account}`;
}
