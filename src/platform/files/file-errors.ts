import { getSystemErrorMap } from 'node:util';
import { DomainError } from '../errors/domain-errors.js';

/**
 * Turns a file system error into a `DomainError` that reads `failure: reason.` Any other error is returned
 * unchanged.
 */
export function explainFileError(error: unknown, failure: string): unknown {
  const { errno, syscall } = error as NodeJS.ErrnoException;
  const reason = syscall && errno && getSystemErrorMap().get(errno)?.[1];
  return reason ? new DomainError(`${failure}: ${reason}.`, { cause: error }) : error;
}
