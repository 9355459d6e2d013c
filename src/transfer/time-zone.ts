import { InvalidInput } from '../platform/errors/domain-errors.js';

const DAY = 86_400_000;
const MAX_CACHED = 10_000;

/** Converts between instants and the clock of one time zone. A clock time is given as if it were a UTC time. */
export class TimeZone {
  private readonly format: Intl.DateTimeFormat;
  /** Intl is slow, and most rows of a file share a few dates. */
  private readonly offsets = new Map<number, number>();

  constructor(name: string = 'UTC') {
    try {
      this.format = new Intl.DateTimeFormat('en', { timeZone: name, timeZoneName: 'longOffset' });
    } catch {
      throw new InvalidInput('timeZone', 'must be the name of a time zone, such as Europe/Berlin');
    }
  }

  /** When the clock shows this time. If it shows it twice, the first; if it skips it, the time after the jump. */
  instantOf(clockTime: number): number {
    const [before, after] = [this.offsetAt(clockTime - DAY), this.offsetAt(clockTime + DAY)];
    const offset = [before, after].find((each) => this.offsetAt(clockTime - each) === each) ?? before;
    return clockTime - offset;
  }

  /** The day that ends at this instant, such as 2031-06-30. Undefined if no day ends then. */
  dayEndingAt(instant: number): string | undefined {
    const clockTime = instant + this.offsetAt(instant - 1);
    return clockTime % DAY === 0 ? new Date(clockTime - DAY).toISOString().slice(0, 10) : undefined;
  }

  private offsetAt(instant: number): number {
    let offset = this.offsets.get(instant);
    if (offset !== undefined) return offset;
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.format.format(instant)) ?? [];
    offset = (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
    if (this.offsets.size < MAX_CACHED) this.offsets.set(instant, offset);
    return offset;
  }
}
