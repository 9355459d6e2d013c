import { DomainError } from '../platform/errors/domain-errors.js';

export type ScimType = 'invalidFilter' | 'invalidValue' | 'invalidCursor' | 'expiredCursor' | 'invalidCount';

/** A 400, with the `scimType` that RFC 7644 §3.12 or RFC 9865 gives it. */
export class BadQuery extends DomainError {
  constructor(
    readonly scimType: ScimType,
    detail: string,
  ) {
    super(detail);
  }
}

/** A piece of the client's own text, for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 120 ? `${text.slice(0, 120)}…` : text);
}
