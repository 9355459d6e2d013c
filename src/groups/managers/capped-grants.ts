import type { Change } from '../../organizations/change.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import type { Group } from '../group.entity.js';
import type { Member } from '../membership-writes.js';

const DAY_MS = 86_400_000;

/** The latest end that a manager or a request can grant now, or null if the group has no `maxDays`. */
export function latestEnd(maxDays: number | null): Date | null {
  return maxDays === null ? null : new Date(Date.now() + maxDays * DAY_MS);
}

/** Applies a group's `maxDays` to an end: no end becomes the latest one allowed, and a later one is refused. */
export function cappedEnd(expires: Date | null | undefined, maxDays: number | null): Date | null {
  const latest = latestEnd(maxDays);
  if (expires && latest && expires > latest) {
    const days = maxDays === 1 ? '1 day' : `${maxDays} days`;
    throw new InvalidInput('expires', `must be at most ${days} from now in this group`);
  }
  return expires ?? latest;
}

/**
 * A newcomer's account ends with the membership that they were invited to, so extending one extends the other. That
 * stops once an admin has set the account's end date, or while the account is in another group or manages one, because
 * it would extend those rights too. Call this before the membership is changed.
 */
export async function extendNewcomers(
  { manager, audit }: Change,
  group: Group,
  users: Member[],
  expires: Date,
): Promise<void> {
  const extended = await manager.query<{ id: string; name: string; from: Date }[]>(
    `WITH extended AS (
       UPDATE users u SET expires_at = $4 FROM memberships m
       WHERE m.group_seq = $1 AND m.user_seq = ANY ($3) AND (u.organization_id, u.seq) = (m.organization_id, m.user_seq)
         AND u.active AND u.role = 'member' AND u.expires_at = m.expires_at AND u.expires_at < $4
         AND (SELECT action = 'user.invite' AND details ->> 'groupId' = $2 FROM audit_events
              WHERE target_id = u.id::text AND (action = 'user.invite'
                OR action = 'user.update' AND details ? 'expires' AND NOT details ? 'because')
              ORDER BY id + 0 DESC LIMIT 1)
         AND NOT EXISTS (SELECT FROM memberships WHERE user_seq = u.seq AND group_seq <> $1)
         AND NOT EXISTS (SELECT FROM group_managers WHERE user_seq = u.seq AND group_seq <> $1)
       RETURNING u.id, u.user_name AS name, m.expires_at AS "from")
     SELECT * FROM extended`,
    [group.seq, group.id, users.map(({ seq }) => seq), expires],
  );
  await audit(
    extended.map(({ from, ...target }) => ({
      action: 'user.update',
      target,
      details: {
        expires: { from, to: expires },
        because: `their membership of ${group.displayName} was extended`,
      },
    })),
  );
}
