import type { EntityManager } from 'typeorm';
import { Account } from '../account.entity.js';
import type { Principal } from '../principal.js';

/**
 * Returns those of the users whose email address was last set by an API key or by a group's manager. Whoever set it
 * may have chosen a mailbox of their own, so nothing that goes by that address may lead to an admin's account.
 */
export async function withUntrustedEmail(userIds: string[], manager: EntityManager): Promise<string[]> {
  const rows = await manager.query<{ id: string }[]>(
    // `id + 0` makes PostgreSQL use the index on the target, instead of reading the whole log backwards.
    `SELECT u.id FROM unnest($1::text[]) u (id) WHERE (
       SELECT api_key IS NOT NULL OR action = 'user.invite' FROM audit_events e
       WHERE target_id = u.id AND (action IN ('user.create', 'user.invite') OR action = 'user.update' AND details ? 'email')
       ORDER BY e.id + 0 DESC LIMIT 1)`,
    [userIds],
  );
  return rows.map(({ id }) => id);
}

/** Call this when a member gets in through their mailbox. The mark removes their credentials if they are made an admin. */
export async function markIfEmailIsUntrusted(member: Principal, manager: EntityManager): Promise<void> {
  if ((await withUntrustedEmail([member.id], manager)).length > 0)
    await manager.update(Account, member.accountId, { viaApiKey: true });
}
