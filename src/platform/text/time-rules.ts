import { InvalidInput } from '../errors/domain-errors.js';

const ISO_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d{1,9})?)?(Z|[+-]\d\d:?\d\d))?$/i;

/** Parses an ISO 8601 time with its zone. A date alone means the start of that day in UTC. */
export function checkTime(field: string, value: string): Date {
  const day = ISO_TIME.exec(value)?.[1];
  const time = new Date(value);
  const year = time.getUTCFullYear();
  // The last test refuses dates such as 30 February, which JavaScript would roll over into March.
  if (!day || !(year >= 1 && year <= 9999) || !new Date(day).toISOString().startsWith(day)) {
    throw new InvalidInput(field, 'must be an ISO 8601 time with its zone, such as 2027-03-31T23:59:59Z');
  }
  return time;
}
