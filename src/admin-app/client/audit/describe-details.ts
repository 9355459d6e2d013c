import { formatTime } from '../components/time.js';
import { formatEndDate } from '../users/days.js';

const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

/** An import records each change as text, such as `expires none → "2027-04-01T00:00:00.000Z"`. */
const IMPORTED_END_DATE = /^expires (\S+) → (\S+)$/;

function describeValue(value: unknown, showTime: (time: string) => string = formatTime): string {
  if (value === null || value === undefined) return 'none';
  if (typeof value === 'string') {
    const [, from, to] = IMPORTED_END_DATE.exec(value)?.map((part) => part.replaceAll('"', '')) ?? [];
    if (to) return describeField('expires', { from, to });
    return ISO_TIME.test(value) && Date.parse(value) ? showTime(value) : value;
  }
  if (Array.isArray(value)) return value.map((item) => describeValue(item)).join(', ') || 'none';
  if (typeof value !== 'object') return JSON.stringify(value);
  if (!('to' in value)) return describeDetails(value).join(', ');
  return `${describeValue((value as { from?: unknown }).from, showTime)} → ${describeValue(value.to, showTime)}`;
}

function describeField(name: string, value: unknown): string {
  // An end date reads as the last day, as it does on the user's page.
  if (name === 'expires') return `end date: ${describeValue(value, formatEndDate)}`;
  return `${name}: ${describeValue(value)}`;
}

/** Returns a line for each field in an audit record's details. */
export function describeDetails(details: object): string[] {
  return Object.entries(details).map(([name, value]) => describeField(name, value));
}
