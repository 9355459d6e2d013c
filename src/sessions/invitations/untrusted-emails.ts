import type { EntityManager } from 'typeorm';
import { Account } from '../account.entity.js';
import type { Principal } from '../principal.js';

/**
 * Returns those of the users whose email address was last set by an API key or by a group's manager, and says which.
 * Whoever set it may have chosen a mailbox of their own, so nothing that goes by it may lead to an admin's account.
 */
export function findUntrustedEmails(
  userIds: string[],
  manager: EntityManager,
): Promise<{ userId: string; byApiKey: boolean; byManager: boolean }[]> {
  return manager.query(
    // `id + 0` makes PostgreSQL use the index on the target, instead of reading the whole log backwards.
    `SELECT * FROM unnest($1::text[]) u ("userId"), LATERAL (
       SELECT api_key IS NOT NULL AS "byApiKey", action = 'user.invite' AS "byManager" FROM audit_events
       WHERE target_id = "userId" AND (action IN ('user.create', 'user.invite') OR action = 'user.update' AND details ? 'email')
       ORDER BY id + 0 DESC LIMIT 1) last_change
     WHERE "byApiKey" OR "byManager"`,
    [userIds],
  );
}

/** Call this when a member gets in through their mailbox. The mark removes their credentials if they are made an admin. */
export async function markIfEmailIsUntrusted(member: Principal, manager: EntityManager): Promise<void> {
  if ((await findUntrustedEmails([member.id], manager)).length > 0)
    await manager.update(Account, member.accountId, { viaKeyOrManager: true });
}
