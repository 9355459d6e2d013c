import type { LdifEntry } from './ldif-entries.js';

const DAY = 86_400_000;
const WINDOWS_EPOCH = Date.UTC(1601, 0, 1);

const isTrue = (value: string): boolean => value.toLowerCase() === 'true';

function hasPassed(generalizedTime: string, now: number): boolean {
  return generalizedTime.slice(0, 14) <= new Date(now).toISOString().replace(/\D/g, '').slice(0, 14);
}

/** How each kind of server marks an account that may not log in. */
const MARKS: Record<string, (value: string, now: number) => boolean> = {
  nsaccountlock: isTrue,
  logindisabled: isTrue,
  'ds-pwp-account-disabled': isTrue,
  pwdaccountlockedtime: () => true,
  pwdendtime: hasPassed,
  krbprincipalexpiration: hasPassed,
  shadowexpire: (days, now) => Number(days) >= 0 && Number(days) * DAY <= now,
  useraccountcontrol: (flags) => (Number(flags) & 2) !== 0,
  accountexpires: (ticks, now) => Number(ticks) > 0 && WINDOWS_EPOCH + Number(ticks) / 10_000 <= now,
  sambaacctflags: (flags) => flags.includes('D'),
};

/** A hash disabled as `passwd -l` does it. A bare "!" or "*" only says that the user logs in by key. */
const LOCKED_PASSWORD = /^(\{\w+\})?(\*LK\*|!+[^!*])|^!\{/;

export const LOCK_ATTRIBUTES = [...Object.keys(MARKS), 'userpassword'];

/** Whether the account is locked, or `undefined` when the entry has no attribute that could say. */
export function isLocked(entry: LdifEntry, now: number): boolean | undefined {
  let locked: boolean | undefined;
  for (const name in MARKS) {
    const value = entry.first(name);
    if (value !== undefined) locked ||= MARKS[name]?.(value, now);
  }
  return entry.all('userpassword').some((password) => LOCKED_PASSWORD.test(password)) || locked;
}
