import { InvalidInput } from '../errors/domain-errors.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d))?$/i;

/** An ISO 8601 time with its zone, or a date, which means the start of that day in UTC. */
export function checkTime(field: string, value: string): Date {
  const day = ISO_TIME.exec(value)?.[1];
  const time = new Date(value);
  const year = time.getUTCFullYear();
  // JavaScript would take 30 February for a day in March.
  if (!day || !(year >= 1 && year <= 9999) || !new Date(day).toISOString().startsWith(day)) {
    throw new InvalidInput(field, 'must be an ISO 8601 time with its zone, such as 2027-03-31T23:59:59Z');
  }
  return time;
}
