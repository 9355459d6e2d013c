import { TooLarge } from '../platform/errors/domain-errors.js';

export interface ImportLimits {
  bytes: number;
  /** Users and groups, together with any lines that cannot be read. */
  records: number;
  memberships: number;
  /** Ends the message when a limit is passed. */
  advice: string;
}

const MIB = 2 ** 20;

/** Small enough for the serving process to stay under 512 MB. */
export const UPLOAD_LIMITS: ImportLimits = {
  bytes: 16 * MIB,
  records: 25_000,
  memberships: 250_000,
  advice: 'Use `rollcall import` on the server, which accepts far larger files.',
};

export const COMMAND_LIMITS: ImportLimits = {
  bytes: 2000 * MIB,
  records: 2_000_000,
  memberships: 20_000_000,
  advice: 'Split it, and import the parts one after another.',
};

export function describeSize(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** Counts what a file holds, and refuses the file as soon as that is too much. */
export class LimitCounter {
  private readonly used = { records: 0, memberships: 0 };

  constructor(private readonly limits: ImportLimits) {}

  add(what: 'records' | 'memberships', count: number): void {
    const { [what]: limit, advice } = this.limits;
    if ((this.used[what] += count) <= limit) return;
    const noun = what === 'records' ? 'users and groups' : what;
    throw new TooLarge(`The file holds more than ${limit.toLocaleString('en')} ${noun}. ${advice}`);
  }
}
