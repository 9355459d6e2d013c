import { InvalidInput } from '../../platform/errors/domain-errors.js';

/** Runs a value rule, and gives its objection instead of throwing it. */
export function validationError(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof InvalidInput) return error.reason;
    throw error;
  }
}
