import { hash, verify } from '@node-rs/argon2';
import { InvalidInput, TooManyRequests } from '../errors/domain-errors.js';

const MIN_LENGTH = 8;
const MAX_LENGTH = 256;
const MAX_WAITING = 200;
/** The algorithm is the library's default, Argon2id. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let queue: Promise<unknown> = Promise.resolve();
let waiting = 0;

/** One at a time: a flood of sign-ins must leave the other cores, and gzip's thread pool, to SCIM. */
async function inTurn<T>(work: () => Promise<T>): Promise<T> {
  if (waiting >= MAX_WAITING) throw new TooManyRequests('Too many sign-ins at once. Try again shortly.', 5);
  waiting++;
  const result = queue.then(work);
  queue = result.catch(() => undefined).finally(() => waiting--);
  return result;
}

export async function hashPassword(field: string, password: string): Promise<string> {
  if (password.length < MIN_LENGTH || password.length > MAX_LENGTH) {
    throw new InvalidInput(field, `must be from ${MIN_LENGTH} to ${MAX_LENGTH} characters long`);
  }
  return inTurn(() => hash(password.normalize('NFC'), COST));
}

/** Takes as long without a stored hash as with one, so the time does not tell who has an account. */
export async function passwordMatches(stored: string | null | undefined, password: string): Promise<boolean> {
  const attempt = password.normalize('NFC');
  return inTurn(() => (stored ? verify(stored, attempt) : hash(attempt, COST).then(() => false)));
}
