import { hash, verify } from '@node-rs/argon2';
import { InvalidInput, TooManyRequests } from '../../platform/errors/domain-errors.js';
import { KeyedQueue } from '../../platform/queues/keyed-queue.js';
import { toNfc } from '../../platform/text/normal-form.js';

const MIN_LENGTH = 8;
const MAX_LENGTH = 256;
const MAX_WAITING = 200;
/** The algorithm is the library's default, Argon2id. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

const ALL_SOURCES = Symbol('all sources');
const NEW_PASSWORDS = Symbol('new passwords');
const queue = new KeyedQueue<string | symbol>();

/**
 * Hashes one password at a time, so that a flood of sign-ins leaves the other cores and the thread pool to SCIM.
 * Each source has at most one entry in the shared queue, so a flood from one source barely delays the others.
 */
async function enqueue<T>(source: string | symbol, work: () => Promise<T>): Promise<T> {
  if (Math.max(queue.length(source), queue.length(ALL_SOURCES)) >= MAX_WAITING) {
    throw new TooManyRequests('Too many sign-ins at once. Try again shortly.', 5);
  }
  return queue.run(source, () => queue.run(ALL_SOURCES, work));
}

export async function hashPassword(field: string, password: string): Promise<string> {
  const text = toNfc(password);
  const { length } = [...text];
  if (length < MIN_LENGTH || length > MAX_LENGTH) {
    throw new InvalidInput(field, `must be from ${MIN_LENGTH} to ${MAX_LENGTH} characters long`);
  }
  return enqueue(NEW_PASSWORDS, () => hash(text, COST));
}

/** Takes as long without a stored hash as with one, so the time does not tell who has an account. */
export function passwordMatches(
  stored: string | null | undefined,
  password: string,
  source: string,
): Promise<boolean> {
  const attempt = toNfc(password);
  return enqueue(source, () => (stored ? verify(stored, attempt) : hash(attempt, COST).then(() => false)));
}
