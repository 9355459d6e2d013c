import type { Change } from '../../organizations/organization-changes.js';

/** One line of one user that has the key. */
export interface HeldKey {
  id: string;
  userName: string;
  line: string;
}

// In these queries $1 is the organization's id, and $2 is the fingerprint.
const matches = (line: string): string =>
  `key_fingerprint(${line}) COLLATE "C" = substr($2, length('SHA256:') + 1)`;
const ARCHIVED_KEYS = `jsonb_array_elements(d.belongings -> 'ssh_keys') k`;

/** Deleted users count for as long as they can be restored. */
export function findHolders({ tenant, manager }: Change, fingerprint: string): Promise<HeldKey[]> {
  return manager.query(
    `SELECT u.id, u.user_name AS "userName", line FROM ssh_keys k JOIN users u ON u.organization_id = $1 AND u.seq = k.user_seq
     WHERE k.organization_id = $1 AND ${matches('line')}
     UNION ALL
     SELECT d.id, d.name, k ->> 'line' FROM deleted_entries d, ${ARCHIVED_KEYS}
     WHERE d.organization_id = $1 AND ${matches(`k ->> 'line'`)}
     ORDER BY 2, 3`,
    [tenant.id, fingerprint],
  );
}

/** Takes the key from these users. A deleted user loses it too, so that undoing the deletion does not bring it back. */
export async function takeFromHolders(
  { tenant, manager }: Change,
  fingerprint: string,
  holders: HeldKey[],
): Promise<void> {
  await manager.query(`DELETE FROM ssh_keys WHERE organization_id = $1 AND ${matches('line')}`, [
    tenant.id,
    fingerprint,
  ]);
  await manager.query(
    `UPDATE deleted_entries d SET belongings = jsonb_set(belongings, '{ssh_keys}',
       to_jsonb(ARRAY(SELECT k FROM ${ARCHIVED_KEYS} WHERE (${matches(`k ->> 'line'`)}) IS NOT TRUE)))
     WHERE organization_id = $1 AND id = ANY ($3)`,
    [tenant.id, fingerprint, holders.map(({ id }) => id)],
  );
}

/**
 * Whether this member added the key to their own account after somebody else had it. Public keys are no secret, so
 * having one does not prove that it is theirs.
 */
export async function wasCopiedBy(
  { tenant, manager }: Change,
  memberId: string,
  fingerprint: string,
  holders: HeldKey[],
): Promise<boolean> {
  // An import lists a user's keys in its record of that user.
  const additions = await manager.query<{ userId: string; isOwnDoing: boolean }[]>(
    `SELECT target_id AS "userId", (actor_id = target_id) IS TRUE AS "isOwnDoing" FROM audit_events
     WHERE organization_id = $1 AND (action = 'ssh-key.add' AND details ->> 'fingerprint' = $2
       OR action IN ('user.create', 'user.update') AND details -> 'sshKeys' ? $2)
     ORDER BY id`,
    [tenant.id, fingerprint],
  );
  const ownAddition = additions.findLastIndex(({ userId, isOwnDoing }) => userId === memberId && isOwnDoing);
  if (ownAddition < 0) return false;
  const recorded = new Set(additions.map(({ userId }) => userId));
  return (
    additions.slice(0, ownAddition).some(({ userId }) => userId !== memberId) ||
    // Nothing shows when such a holder got the key, so it may have been earlier.
    holders.some(({ id }) => !recorded.has(id))
  );
}
