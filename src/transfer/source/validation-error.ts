import { InvalidInput } from '../../platform/errors/domain-errors.js';

/** Runs a validation, and returns why it failed instead of throwing. */
export function validationError(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof InvalidInput) return error.reason;
    throw error;
  }
}
