import { getSystemErrorMap } from 'node:util';
import { DomainError } from '../errors/domain-errors.js';

/** Words what the file system refused as `failure: reason.` Any other error is returned as it is. */
export function explainFileError(error: unknown, failure: string): unknown {
  const { errno, syscall } = error as NodeJS.ErrnoException;
  const reason = syscall && errno && getSystemErrorMap().get(errno)?.[1];
  return reason ? new DomainError(`${failure}: ${reason}.`, { cause: error }) : error;
}
