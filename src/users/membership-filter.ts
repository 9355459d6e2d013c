import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import { checkTime } from '../platform/text/time-rules.js';

export const MEMBERSHIP_ENDS = ['upcoming', 'never'] as const;
export const MEMBERSHIP_SORTS = ['membershipExpires', '-membershipExpires'] as const;

/** The filters on a membership's end, which a group's members and a user's groups share. */
export interface MembershipFilter {
  membershipExpires?: (typeof MEMBERSHIP_ENDS)[number];
  membershipExpiresBefore?: string;
}

/** Applies the filters to a query that has joined `memberships` under the alias `m`. */
export function filterByMembership(
  query: SelectQueryBuilder<ObjectLiteral>,
  { membershipExpires, membershipExpiresBefore }: MembershipFilter,
): void {
  if (membershipExpires) query.andWhere(`m.expires_at IS ${membershipExpires === 'never' ? '' : 'NOT'} NULL`);
  if (membershipExpiresBefore !== undefined) {
    query.andWhere('m.expires_at < :membershipEnd', {
      membershipEnd: checkTime('membershipExpiresBefore', membershipExpiresBefore),
    });
  }
}
