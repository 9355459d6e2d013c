import { InvalidInput } from '../errors/domain-errors.js';
import { hasTooManyCombiningMarks, MAX_COMBINING_MARKS, toNfc } from './normal-form.js';

export const MAX_TEXT_LENGTH = 256;

/** Control characters and line separators: any of them could start a new line in a cluster's files. */
const FORBIDDEN = /[\p{Cc}\u2028\u2029]/u;

/** The rule for all stored text. Returns the form to store (NFC). */
export function checkText(field: string, value: string, maxLength: number = MAX_TEXT_LENGTH): string {
  if (!value.isWellFormed()) throw new InvalidInput(field, 'must be valid Unicode');
  if (FORBIDDEN.test(value)) throw new InvalidInput(field, 'must not hold control characters or line breaks');
  const text = toNfc(value);
  if (hasTooManyCombiningMarks(text)) {
    throw new InvalidInput(field, `must not hold more than ${MAX_COMBINING_MARKS} combining marks in a row`);
  }
  if (text.trim() === '') throw new InvalidInput(field, 'must not be empty');
  if (text.length > maxLength && [...text].length > maxLength) {
    throw new InvalidInput(field, `must be at most ${maxLength} characters long`);
  }
  return text;
}

/** Like `checkText`, for an optional value. Both null and the empty string clear it. */
export function checkOptionalText(field: string, value: string | null): string | null {
  return value === null || value === '' ? null : checkText(field, value);
}

/** Like `checkText`, for a unique name. Spaces around it are refused, as they would let two names look the same. */
export function checkName(field: string, value: string, maxLength?: number): string {
  const name = checkText(field, value, maxLength);
  if (name !== name.trim()) throw new InvalidInput(field, 'must not begin or end with a space');
  return name;
}

/** Whether this text is safe to send to PostgreSQL in a lookup. Text that is not cannot match anything stored. */
export function isStorable(value: string): boolean {
  return value.isWellFormed() && !value.includes('\0') && !hasTooManyCombiningMarks(value);
}
