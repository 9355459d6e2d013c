import type { Change } from '../organizations/organization-changes.js';
import type { DeletedEntry } from './deleted-entry.entity.js';

interface MovedMembership {
  userSeq: number;
  userId: string;
  userName: string;
  groupId: string;
  groupName: string;
  expires: Date | null;
  reason: string | null;
}

const COLUMNS = 'organization_id, group_seq, user_seq, expires_at, reason';

/** Selects a `MovedMembership` for each row of `moved`. Its user and its group must both exist. */
const SELECT_MOVED = `
  SELECT u.seq AS "userSeq", u.id AS "userId", u.user_name AS "userName", g.id AS "groupId", g.display_name AS "groupName",
    moved.expires_at AS expires, moved.reason
  FROM moved JOIN users u ON u.organization_id = $1 AND u.seq = moved.user_seq
    JOIN groups g ON g.organization_id = $1 AND g.seq = moved.group_seq
  ORDER BY g.seq, u.seq`;

/**
 * Moves the memberships of users or groups that are about to be deleted to `deleted_memberships`. A preview removes and
 * audits the same ones, but stores no copies: nothing reads them before it is rolled back.
 */
export async function archiveMemberships(
  change: Change,
  kind: DeletedEntry['kind'],
  seqs: number[],
): Promise<void> {
  const moved = await change.manager.query<MovedMembership[]>(
    `WITH moved AS (DELETE FROM memberships WHERE organization_id = $1 AND ${kind}_seq = ANY ($2) RETURNING *),
       archived AS (INSERT INTO deleted_memberships (${COLUMNS}) SELECT ${COLUMNS} FROM moved WHERE $3)
     ${SELECT_MOVED}`,
    [change.tenant.id, seqs, change.actor.intent !== 'preview'],
  );
  await audit(change, 'membership.remove', moved, () => ({ because: `the ${kind} was deleted` }));
}

/**
 * Brings back the memberships of restored users and groups. One whose other side is still deleted stays archived, and
 * one whose end has passed is dropped.
 */
export async function restoreMemberships(change: Change, seqs: number[]): Promise<void> {
  const moved = await change.manager.query<MovedMembership[]>(
    `WITH taken AS (
       DELETE FROM deleted_memberships m WHERE (user_seq = ANY ($2) OR group_seq = ANY ($2))
         AND EXISTS (SELECT FROM users WHERE organization_id = $1 AND seq = m.user_seq)
         AND EXISTS (SELECT FROM groups WHERE organization_id = $1 AND seq = m.group_seq) RETURNING *),
       moved AS (SELECT * FROM taken WHERE expires_at IS NULL OR expires_at > statement_timestamp()),
       restored AS (INSERT INTO memberships (${COLUMNS}) SELECT ${COLUMNS} FROM moved)
     ${SELECT_MOVED}`,
    [change.tenant.id, seqs],
  );
  const restored = new Set(seqs);
  await audit(change, 'membership.add', moved, ({ userSeq, expires, reason }) => ({
    because: restored.has(userSeq) ? 'the user was restored' : 'the group was restored',
    ...(expires && { expires }),
    ...(reason && { reason }),
  }));
}

/** Records each membership by itself, so that it appears in the history of both the user and the group. */
function audit(
  change: Change,
  action: string,
  moved: MovedMembership[],
  details: (membership: MovedMembership) => object,
): Promise<void> {
  return change.audit(
    moved.map((membership) => ({
      action,
      target: { id: membership.groupId, name: membership.groupName },
      details: { userId: membership.userId, userName: membership.userName, ...details(membership) },
    })),
  );
}
