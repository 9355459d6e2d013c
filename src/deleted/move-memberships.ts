import type { Change } from '../organizations/organization-changes.js';
import type { DeletedEntry } from './deleted-entry.entity.js';

interface MovedMembership {
  userSeq: number;
  userId: string;
  userName: string;
  groupId: string;
  groupName: string;
}

/** Selects a `MovedMembership` for each row of `moved`. Its user and its group must both exist. */
const SELECT_MOVED = `
  SELECT u.seq AS "userSeq", u.id AS "userId", u.user_name AS "userName", g.id AS "groupId", g.display_name AS "groupName"
  FROM moved JOIN users u ON u.organization_id = $1 AND u.seq = moved.user_seq
    JOIN groups g ON g.organization_id = $1 AND g.seq = moved.group_seq
  ORDER BY g.seq, u.seq`;

/** Moves the memberships of users or groups that are about to be deleted to `deleted_memberships`. */
export async function archiveMemberships(
  change: Change,
  kind: DeletedEntry['kind'],
  seqs: number[],
): Promise<void> {
  const moved = await change.manager.query<MovedMembership[]>(
    `WITH moved AS (DELETE FROM memberships WHERE organization_id = $1 AND ${kind}_seq = ANY ($2) RETURNING *),
       archived AS (
         INSERT INTO deleted_memberships (organization_id, group_seq, user_seq) SELECT $1, group_seq, user_seq FROM moved)
     ${SELECT_MOVED}`,
    [change.tenant.id, seqs],
  );
  await audit(change, 'membership.remove', moved, () => `the ${kind} was deleted`);
}

/** Brings back the memberships of restored users and groups. One whose other side is still deleted stays archived. */
export async function restoreMemberships(change: Change, seqs: number[]): Promise<void> {
  const moved = await change.manager.query<MovedMembership[]>(
    `WITH moved AS (
       DELETE FROM deleted_memberships m WHERE (user_seq = ANY ($2) OR group_seq = ANY ($2))
         AND EXISTS (SELECT FROM users WHERE organization_id = $1 AND seq = m.user_seq)
         AND EXISTS (SELECT FROM groups WHERE organization_id = $1 AND seq = m.group_seq) RETURNING *),
       restored AS (
         INSERT INTO memberships (organization_id, group_seq, user_seq) SELECT $1, group_seq, user_seq FROM moved)
     ${SELECT_MOVED}`,
    [change.tenant.id, seqs],
  );
  const restored = new Set(seqs);
  const reason = ({ userSeq }: MovedMembership): string =>
    restored.has(userSeq) ? 'the user was restored' : 'the group was restored';
  await audit(change, 'membership.add', moved, reason);
}

/** Records each membership by itself, so that it appears in the history of both the user and the group. */
function audit(
  change: Change,
  action: string,
  moved: MovedMembership[],
  reason: (membership: MovedMembership) => string,
): Promise<void> {
  return change.audit(
    moved.map((membership) => ({
      action,
      target: { id: membership.groupId, name: membership.groupName },
      details: { userId: membership.userId, userName: membership.userName, because: reason(membership) },
    })),
  );
}
