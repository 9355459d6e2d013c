/* An admin thinks in days of their own calendar, written as a date input writes them: 2027-03-31. */

/** The midnight that ends the day here, or undefined for text that is no day. */
export function endOf(day: string): Date | undefined {
  // From noon, because some days begin at one o'clock, when the clocks go forward.
  const time = new Date(`${day}T12:00`);
  time.setHours(24);
  return /^\d{4}-\d\d-\d\d$/.test(day) && !Number.isNaN(time.getTime()) ? time : undefined;
}

/** The day that holds the last moment before `time`. */
export function lastDayBefore(time: string): string {
  const last = new Date(Date.parse(time) - 1);
  const parts = [last.getFullYear(), last.getMonth() + 1, last.getDate()];
  return parts.map((part, index) => String(part).padStart(index === 0 ? 4 : 2, '0')).join('-');
}

export function hasPassed(time: string | null | undefined): boolean {
  return Boolean(time) && Date.parse(time!) <= Date.now();
}

/** A day from the form as the API's `expires`. Blank clears it; what is no day goes as it is, to be refused. */
export function expiresOn(day: string): string | null {
  return day ? (endOf(day)?.toISOString() ?? day) : null;
}
