import type { TimeZone } from '../time-zone.js';

export const DAY = 86_400_000;
const WINDOWS_EPOCH = Date.UTC(1601, 0, 1);
/** Tools write a huge number for "never": 99999 days, or the largest that fits. */
const FAR_AWAY = Date.UTC(2200, 0, 1);
const LAST_32_BIT_SECOND = 2 ** 31 - 1;
const LONGEST_DATE = 64;

const NEVER = /^(-1|0|-|\(?never\)?|<never>|none|null|n\/a|\\N)$/i;
/** MySQL's zero date, and Excel's day zero in its local spellings. */
const ZERO_DATE = /^(0000-?00-?00|(0?1[-/]0?0|0?0[-/.]0?1)[-/.]1900|1900-01-00)(?![1-9])/;
/** Tools store "no date" as their earliest one: 0001, 1601, 1753, 1899, 1900 or 1904. */
const PLACEHOLDERS_END = Date.UTC(1905, 0, 1);
/** Others store it as their latest, in the year 9999. */
const PLACEHOLDERS_START = Date.UTC(9999, 0, 1) - DAY;
/** LDAP's password policy writes this for "locked until an admin unlocks". */
const LDAP_PERMANENT_LOCK = '000001010000Z';
const ZONE = String.raw`\s*(?<zone>Z|UTC|GMT|(?<sign>[+-])(?<zoneHours>\d\d):?(?<zoneMinutes>\d\d)?)?`;
const TIME = String.raw`(?:(?:T|,?\s+)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d(?:[.,]\d+)?))?\s*(?<half>[AP]M)?)?`;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const FORMS = [
  // LDAP's generalized time.
  String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?:(?<hour>\d\d)(?<minute>\d\d)?(?<second>\d\d(?:[.,]\d+)?)?)?`,
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)${TIME}`,
  String.raw`(?<day>\d\d?)\.\s?(?<month>\d\d?)\.\s?(?<year>\d{4})${TIME}`,
  String.raw`(?<day>\d\d?)[ -](?<month>[a-z]{3})[a-z]*[ -](?<year>\d{4})${TIME}`,
  String.raw`(?<month>[a-z]{3})[a-z]* (?<day>\d\d?),? (?<year>\d{4})${TIME}`,
].map((form) => new RegExp(`^${form}${ZONE}$`, 'i'));
const EITHER_ORDER = /^(\d\d?)[-/](\d\d?)[-/](\d{4})\b/;

export type DayOrder = 'dayFirst' | 'monthFirst';

export interface ReadingOfDates {
  order?: DayOrder;
  /** Reads the date as the last day of access in this time zone. A time of day other than midnight is kept. */
  lastDayIn?: TimeZone;
}

/**
 * Each time that a text could mean: none if it is no date, two for 01/02/2030, and Infinity for "never".
 * By default, a day means its start, and a time without a zone is in UTC.
 */
export function readTimes(text: string, { order, lastDayIn }: ReadingOfDates = {}): number[] {
  if (text.length > LONGEST_DATE) return [];
  if (NEVER.test(text) || ZERO_DATE.test(text)) return [Infinity];
  if (/^\d{17,19}$/.test(text)) return [windowsTime(Number(text))];
  if (/^\d{13}$/.test(text)) return [orNever(Number(text))];
  if (/^\d{9,10}$/.test(text)) return [Number(text) === LAST_32_BIT_SECOND ? Infinity : Number(text) * 1000];
  const spellings = EITHER_ORDER.test(text)
    ? [
        ...(order === 'monthFirst' ? [] : [text.replace(EITHER_ORDER, '$3-$2-$1')]),
        ...(order === 'dayFirst' ? [] : [text.replace(EITHER_ORDER, '$3-$1-$2')]),
      ]
    : [text];
  return [...new Set(spellings.map((spelling) => timeOf(spelling, lastDayIn)))].filter(
    (time) => !Number.isNaN(time),
  );
}

/** Whether `time`, which was read from `text`, is one that tools write when they have no date. */
export function isPlaceholder(text: string, time: number): boolean {
  return (time < PLACEHOLDERS_END && text !== LDAP_PERMANENT_LOCK) || time >= PLACEHOLDERS_START;
}

/** The start of Unix time means "no date" to a database, but "disabled" to `chage -E 0` and `chage -E 1`. */
export function isNearUnixEpoch(time: number): boolean {
  return time >= -DAY && time < Date.UTC(1971, 0, 1);
}

/** The order of day and month in a column, if a date such as 31/03/2030 shows it. */
export function dayOrderOf(texts: string[]): DayOrder | undefined {
  const [dayFirst, monthFirst] = [1, 2].map((part) =>
    texts.some((text) => Number(EITHER_ORDER.exec(text)?.[part]) > 12),
  );
  if (dayFirst === monthFirst) return undefined;
  return dayFirst ? 'dayFirst' : 'monthFirst';
}

/** Tenths of a microsecond since 1601. */
export function windowsTime(ticks: number): number {
  return ticks <= 0 ? Infinity : orNever(WINDOWS_EPOCH + Math.round(ticks / 10_000));
}

/** Days since 1970. */
export function shadowTime(days: number): number {
  return days < 0 ? Infinity : orNever(days * DAY);
}

function orNever(time: number): number {
  return time < FAR_AWAY ? time : Infinity;
}

function timeOf(text: string, lastDayIn: TimeZone | undefined): number {
  const parts = FORMS.find((form) => form.test(text))?.exec(text)?.groups;
  if (!parts) return NaN;
  const number = (name: string): number => Number(parts[name]?.replace(',', '.') ?? 0);
  const month = MONTHS.indexOf(parts.month!.toLowerCase()) + 1 || number('month');
  const day = new Date(Date.UTC(number('year'), month - 1, number('day')));
  if (day.getUTCMonth() !== month - 1 || number('hour') > 24 || number('minute') > 59) return NaN;
  const hour = parts.half ? (number('hour') % 12) + (/p/i.test(parts.half) ? 12 : 0) : number('hour');
  const offset = (parts.sign === '-' ? -1 : 1) * (number('zoneHours') * 60 + number('zoneMinutes'));
  const timeOfDay = (hour * 60 + number('minute')) * 60_000 + number('second') * 1000;
  const written = day.getTime() + timeOfDay;
  let time = written - offset * 60_000;
  // Spreadsheets and databases write a plain day with a time of midnight.
  if (lastDayIn && timeOfDay === 0) time = lastDayIn.instantOf(written + DAY);
  else if (lastDayIn && !parts.zone) time = lastDayIn.instantOf(written);
  return time < Date.UTC(10_000, 0, 1) ? Math.round(time) : Infinity;
}
