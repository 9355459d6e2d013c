import type { StateField } from '../column-fields.js';
import { type DayOrder, readTimes, shadowTime, windowsTime } from './dates.js';
import { BOOLEANS, STATUS_WORDS, normalizeStatus } from './vocabulary.js';

/** Why a value does not tell whether its user may log in. */
export type Unclear = 'word' | 'date' | 'dayOrder' | 'number';

const ACCOUNT_DISABLE = 2;
/** An earlier date, as `chage -E 1` writes, is only a way to say "disabled". */
const EARLIEST_REAL_DATE = Date.UTC(1971, 0, 1);

/** Gathers all that a record says about whether its user may log in. Whatever keeps them out wins. */
export class AccountState {
  active: boolean | undefined;
  /** Null when the record has a place for an end date, and none in it. */
  expires: Date | null | undefined;
  /** Whether `active` comes from a lock or a status, and not merely from the passing of time. */
  hasExplicitStatus = false;

  constructor(
    private readonly now: number,
    private readonly chosenWords?: ReadonlyMap<string, boolean>,
  ) {}

  allow(allowed: boolean): void {
    this.active = allowed && this.active !== false;
    this.hasExplicitStatus = true;
  }

  endAt(time: number): void {
    if (time <= this.now) this.allow(false);
    if (time > EARLIEST_REAL_DATE && time < (this.expires?.getTime() ?? Infinity))
      this.expires = new Date(time);
    else this.expires ??= null;
  }

  /** shadow(5): some days after a password has run out, the account is closed to keys as well. */
  agePassword(changed: string | undefined, maxAge: string | undefined, grace: string | undefined): void {
    const days = [changed, maxAge, grace].map((text) => (/^\d+$/.test(text ?? '') ? Number(text) : NaN));
    if (days[0]! > 0 && shadowTime(days[0]! + days[1]! + days[2]! + 1) <= this.now) this.active = false;
  }

  read(field: StateField, value: string): Unclear | void {
    if (value === '') return field.startsWith('expires') ? this.endAt(Infinity) : undefined;
    switch (field) {
      case 'active':
      case 'disabled':
        return this.readWord(value, field === 'active');
      case 'disabledSince':
        return this.readSince(value);
      case 'lockedUntil':
      case 'validFrom': {
        const times = readTimes(value);
        // 389 DS writes time 0 for a lockout that only an admin ends.
        const isForGood = field === 'lockedUntil' && times[0] === 0;
        if (isForGood || times.some((time) => time > this.now && time < Infinity)) this.active = false;
        return times.length === 0 ? 'date' : undefined;
      }
      case 'expires':
        return this.readEnd(value);
      case 'expiresDayFirst':
        return this.readEnd(value, 'dayFirst');
      case 'expiresMonthFirst':
        return this.readEnd(value, 'monthFirst');
      case 'accountExpires':
        // A spreadsheet rounds the number for "never".
        if (/^9[.,]22\d*E\+18$/i.test(value)) return this.endAt(Infinity);
        return /^-?\d+$/.test(value) ? this.endAt(windowsTime(Number(value))) : this.readEnd(value);
      case 'shadowExpire':
        return /^-?\d+(\.0+)?$/.test(value) ? this.endAt(shadowTime(Number(value))) : 'number';
      case 'userAccountControl':
        if (/ACCOUNT_?DISABLE|NORMAL_?ACCOUNT/i.test(value)) return this.allow(!/DISABLE/i.test(value));
        if (!/^(-?\d+(\.0+)?|0x[\da-f]+)$/i.test(value)) return 'number';
        return this.allow((Number(value) & ACCOUNT_DISABLE) === 0);
      case 'sambaAcctFlags':
        return this.allow(!/[DL]/.test(value));
    }
  }

  private readWord(value: string, yesAllows: boolean): Unclear | void {
    const allowed = this.wordAllows(value, yesAllows);
    return allowed === undefined ? 'word' : this.allow(allowed);
  }

  /** That someone is not deleted or locked out does not make them active, so this only ever keeps out. */
  private readSince(value: string): Unclear | void {
    if (readTimes(value)[0] === Infinity) return;
    const allowed = this.wordAllows(value, false) ?? (/\d/.test(value) ? false : undefined);
    if (allowed === undefined) return 'word';
    if (!allowed) this.allow(false);
  }

  /** A word of state means itself, whichever way the column asks. */
  private wordAllows(value: string, yesAllows: boolean): boolean | undefined {
    const word = normalizeStatus(value);
    const yes = BOOLEANS.get(word);
    return this.chosenWords?.get(word) ?? (yes === undefined ? STATUS_WORDS.get(word) : yes === yesAllows);
  }

  private readEnd(value: string, order?: DayOrder): Unclear | void {
    const [time, other] = readTimes(value, order);
    if (time === undefined) return 'date';
    if (other === undefined) return this.endAt(time);
    return Math.max(time, other) > this.now ? 'dayOrder' : this.allow(false);
  }
}

/** A hash disabled as `passwd -l` does it. A bare "!" or "*" only says that the user logs in by key. */
export function isLockedHash(hash: string): boolean {
  return /^(\*LK\*|\*LOCKED\*|!+[^!*])/.test(hash);
}

/** In LDAP, what names no scheme and looks like no hash is a password in clear, which may start with anything. */
export function isLockedLdapPassword(password: string): boolean {
  const hash = /^\{[\w-]+\}(.*)/.exec(password)?.[1];
  return hash === undefined ? /^(\*LK\*|!+(\{[\w-]+\}|\$\w+\$))/.test(password) : isLockedHash(hash);
}
