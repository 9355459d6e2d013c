import type { StateField } from '../column-fields.js';
import type { ColumnChoices } from './column-choices.js';
import {
  isNearUnixEpoch,
  isPlaceholder,
  type ReadingOfDates,
  readTimes,
  shadowTime,
  windowsTime,
} from './dates.js';
import { BOOLEANS, STATUS_WORDS, normalizeStatus } from './vocabulary.js';

/** Why a value does not tell whether its user may log in. */
export type Unclear = 'word' | 'date' | 'dayOrder' | 'epoch' | 'number';

const ACCOUNT_DISABLE = 2;
/** An earlier date, as `chage -E 1` writes, is only a way to say "disabled". */
const EARLIEST_REAL_DATE = Date.UTC(1971, 0, 1);

/** Collects what a record says about whether its user may log in. If any value disables the user, they are disabled. */
export class AccountState {
  active: boolean | undefined;
  /** Null when the record has a field for the end date, and that field is empty. */
  expires: Date | null | undefined;
  /** Whether `active` comes from a lock or a status, as opposed to an aged password or a timed lockout. */
  hasExplicitStatus = false;
  /** The end date is one that tools write for "never", such as 1900-01-01. */
  hasPlaceholderDate = false;

  constructor(
    private readonly now: number,
    private readonly choices?: Pick<ColumnChoices, 'words' | 'timeZone'>,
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
    if (value === '') return /^(expires|lastDay)/.test(field) ? this.endAt(Infinity) : undefined;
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
        const isPermanent = field === 'lockedUntil' && times[0] === 0;
        if (isPermanent || times.some((time) => time > this.now && time < Infinity)) this.active = false;
        return times.length === 0 ? 'date' : undefined;
      }
      case 'expires':
        return this.readEnd(value);
      case 'expiresDayFirst':
        return this.readEnd(value, { order: 'dayFirst' });
      case 'expiresMonthFirst':
        return this.readEnd(value, { order: 'monthFirst' });
      case 'lastDay':
        return this.readEnd(value, { lastDayIn: this.choices?.timeZone });
      case 'lastDayDayFirst':
        return this.readEnd(value, { lastDayIn: this.choices?.timeZone, order: 'dayFirst' });
      case 'lastDayMonthFirst':
        return this.readEnd(value, { lastDayIn: this.choices?.timeZone, order: 'monthFirst' });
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

  /** That someone is not deleted or locked out does not make them active, so this can only disable. */
  private readSince(value: string): Unclear | void {
    const [time = NaN] = readTimes(value);
    if (isPlaceholder(value, time)) return;
    const chosen = this.wordAllows(value, false);
    if (chosen === undefined && isNearUnixEpoch(time)) return 'epoch';
    const allowed = chosen ?? (/\d/.test(value) ? false : undefined);
    if (allowed === undefined) return 'word';
    if (!allowed) this.allow(false);
  }

  /** Yes and no depend on the column's question. A word such as "suspended" means the same in any column. */
  private wordAllows(value: string, yesAllows: boolean): boolean | undefined {
    const word = normalizeStatus(value);
    const yes = BOOLEANS.get(word);
    return this.choices?.words.get(word) ?? (yes === undefined ? STATUS_WORDS.get(word) : yes === yesAllows);
  }

  private readEnd(value: string, reading?: ReadingOfDates): Unclear | void {
    const [time, other] = readTimes(value, reading);
    if (time === undefined) return 'date';
    if (isPlaceholder(value, time)) {
      this.hasPlaceholderDate ||= time < Infinity;
      return this.endAt(Infinity);
    }
    if (isNearUnixEpoch(time)) {
      const allowed = this.wordAllows(value, true);
      return allowed === undefined ? 'epoch' : this.endAt(allowed ? Infinity : 0);
    }
    if (other === undefined) return this.endAt(time);
    return Math.max(time, other) > this.now ? 'dayOrder' : this.allow(false);
  }
}

/** A hash disabled as `passwd -l` does it. A bare "!" or "*" only says that the user logs in by key. */
export function isLockedHash(hash: string): boolean {
  return /^(\*LK\*|\*LOCKED\*|!+[^!*])/.test(hash);
}

/** An LDAP password with no scheme and no hash prefix is clear text, so a leading "!" does not mean a lock. */
export function isLockedLdapPassword(password: string): boolean {
  const hash = /^\{[\w-]+\}(.*)/.exec(password)?.[1];
  return hash === undefined ? /^(\*LK\*|!+(\{[\w-]+\}|\$\w+\$))/.test(password) : isLockedHash(hash);
}
