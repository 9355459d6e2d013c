import { InvalidInput } from '../platform/errors/domain-errors.js';
import { checkOptionalText } from '../platform/text/text-rules.js';
import { checkExpires, hasEnded } from '../users/user-rules.js';

/** A membership's end and reason. One that is left out keeps its value in an existing membership, and null clears it. */
export interface MembershipTerms {
  /** As text, an ISO 8601 time. */
  expires?: Date | string | null;
  reason?: string | null;
}

export interface StoredTerms {
  expires: Date | null;
  reason: string | null;
}

export type CheckedTerms = Partial<StoredTerms>;

export function checkMembershipEnd(field: string, value: Date | string | null): Date | null {
  const expires = value instanceof Date ? value : checkExpires(field, value);
  if (hasEnded({ expires })) throw new InvalidInput(field, 'must be in the future');
  return expires;
}

/** `path` is put before the name of the field in an error. */
export function checkTerms({ expires, reason }: MembershipTerms, path: string = ''): CheckedTerms {
  return {
    ...(expires !== undefined && { expires: checkMembershipEnd(`${path}expires`, expires) }),
    ...(reason !== undefined && { reason: checkOptionalText(`${path}reason`, reason) }),
  };
}
