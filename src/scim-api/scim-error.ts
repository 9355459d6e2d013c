import { DomainError } from '../platform/errors/domain-errors.js';
import { InvalidParameter } from '../platform/http/query-parameters.js';

export type ScimType = 'invalidFilter' | 'invalidValue' | 'invalidCursor' | 'expiredCursor' | 'invalidCount';

/** An error that is answered with 400, and with the `scimType` that RFC 7644 §3.12 or RFC 9865 defines for it. */
export class ScimQueryError extends DomainError {
  constructor(
    readonly scimType: ScimType,
    detail: string,
  ) {
    super(detail);
  }
}

export function scimTypeOf(error: unknown): ScimType | undefined {
  if (error instanceof ScimQueryError) return error.scimType;
  if (!(error instanceof InvalidParameter)) return undefined;
  if (error.field === 'filter') return 'invalidFilter';
  return error.field === 'cursor' ? 'invalidCursor' : 'invalidValue';
}
