import { formatTime } from '../components/time.js';

/* The API stores an end date as a time. The app shows it as the last day, such as 2027-03-31, in the browser's zone. */

/** Returns the local midnight at the end of the day, or undefined if the text is not a date. */
export function endOf(day: string): Date | undefined {
  // Start from noon: where the clocks go forward at midnight, that day has no 00:00.
  const time = new Date(`${day}T12:00`);
  time.setHours(24);
  return /^\d{4}-\d\d-\d\d$/.test(day) && !Number.isNaN(time.getTime()) ? time : undefined;
}

/** Returns the local day that holds the last moment before `time`. */
export function lastDayBefore(time: string): string {
  const last = new Date(Date.parse(time) - 1);
  const parts = [last.getFullYear(), last.getMonth() + 1, last.getDate()];
  return parts.map((part, index) => String(part).padStart(index === 0 ? 4 : 2, '0')).join('-');
}

/** Formats an end date as the last day. If it is not a local midnight, the exact time is shown instead. */
export function formatEndDate(expires: string): string {
  const end = Date.parse(expires);
  const isMidnight = endOf(lastDayBefore(expires))?.getTime() === end;
  return isMidnight ? formatTime(new Date(end - 1).toISOString(), 'day') : formatTime(expires);
}

/** The browser's time zone, such as "America/New York". */
export function timeZoneName(): string {
  return new Intl.DateTimeFormat().resolvedOptions().timeZone.replaceAll('_', ' ');
}

export function hasPassed(time: string | null | undefined): boolean {
  return Boolean(time) && Date.parse(time!) <= Date.now();
}

/** Converts a form's day to the API's `expires`. Blank clears it. Invalid text is sent unchanged, for the server to refuse. */
export function expiresOn(day: string): string | null {
  return day ? (endOf(day)?.toISOString() ?? day) : null;
}
