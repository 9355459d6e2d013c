export const DAY = 86_400_000;
const WINDOWS_EPOCH = Date.UTC(1601, 0, 1);
/** Tools write a huge number for "never": 99999 days, or the largest that fits. */
const FAR_AWAY = Date.UTC(2200, 0, 1);
const LAST_32_BIT_SECOND = 2 ** 31 - 1;
const LONGEST_DATE = 64;

const NEVER = /^(-1|0|-|\(?never\)?|<never>|none|null|n\/a|\\N)$/i;
const ZONE = String.raw`\s*(?:Z|UTC|GMT|(?<sign>[+-])(?<zoneHours>\d\d):?(?<zoneMinutes>\d\d)?)?`;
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

/**
 * Each time that a text could mean: none if it is no date, two for 01/02/2030, and Infinity for "never".
 * A day means its start, and a time without a zone is in UTC.
 */
export function readTimes(text: string, order?: DayOrder): number[] {
  if (text.length > LONGEST_DATE) return [];
  if (NEVER.test(text)) return [Infinity];
  if (/^\d{17,19}$/.test(text)) return [windowsTime(Number(text))];
  if (/^\d{13}$/.test(text)) return [orNever(Number(text))];
  if (/^\d{9,10}$/.test(text)) return [Number(text) === LAST_32_BIT_SECOND ? Infinity : Number(text) * 1000];
  const spellings = EITHER_ORDER.test(text)
    ? [
        ...(order === 'monthFirst' ? [] : [text.replace(EITHER_ORDER, '$3-$2-$1')]),
        ...(order === 'dayFirst' ? [] : [text.replace(EITHER_ORDER, '$3-$1-$2')]),
      ]
    : [text];
  return [...new Set(spellings.map(timeOf))].filter((time) => !Number.isNaN(time));
}

/** The order that some dates of a column give away, as 31/03/2030 does. */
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

function timeOf(text: string): number {
  const parts = FORMS.find((form) => form.test(text))?.exec(text)?.groups;
  if (!parts) return NaN;
  const number = (name: string): number => Number(parts[name]?.replace(',', '.') ?? 0);
  const month = MONTHS.indexOf(parts.month!.toLowerCase()) + 1 || number('month');
  const day = new Date(Date.UTC(number('year'), month - 1, number('day')));
  if (day.getUTCMonth() !== month - 1 || number('hour') > 24 || number('minute') > 59) return NaN;
  const hour = parts.half ? (number('hour') % 12) + (/p/i.test(parts.half) ? 12 : 0) : number('hour');
  const offset = (parts.sign === '-' ? -1 : 1) * (number('zoneHours') * 60 + number('zoneMinutes'));
  const time = day.getTime() + (hour * 60 + number('minute') - offset) * 60_000 + number('second') * 1000;
  return time < Date.UTC(10_000, 0, 1) ? Math.round(time) : Infinity;
}
