import type { EntityManager } from 'typeorm';
import { type Actor, refuseApiKey } from '../platform/access/caller.js';
import { foldCase } from '../platform/text/fold-case.js';
import type { User } from './user.entity.js';

/** The fields by which single sign-on, and other admins, recognize a user. */
const IDENTITY_FIELDS = ['userName', 'displayName', 'givenName', 'familyName', 'email', 'posixName'] as const;

export type LimitedValues = Pick<User, 'role' | 'active' | 'expires' | (typeof IDENTITY_FIELDS)[number]>;

/** Throws `Forbidden` unless the actor may make this change. `before` is null for a creation, `after` for a deletion. */
export type UserChangeCheck = (before: LimitedValues | null, after: LimitedValues | null) => void;

/**
 * Returns a check that refuses the changes by which the holder of an API key could come to sign in as an admin.
 * For an actor without an API key, the check refuses nothing.
 */
export async function apiKeyLimits(
  manager: EntityManager,
  organizationId: number | null,
  actor: Actor,
): Promise<UserChangeCheck> {
  if (!actor.apiKey) return () => undefined;
  const rows = await manager.query<{ email: string }[]>(
    `SELECT email FROM users WHERE organization_id = $1 AND role = 'admin' AND email IS NOT NULL`,
    [organizationId],
  );
  const adminEmails = rows.map(({ email }) => foldCase(email));

  // Single sign-on links an account by email only if exactly one user has that address. So taking a shared address from
  // one user would let whoever controls the address sign in as the admin who also has it.
  function leavesEmailToAdmin(before: LimitedValues, after: LimitedValues | null): boolean {
    const email = foldCase(before.email ?? '');
    const otherAdmins =
      adminEmails.filter((each) => each === email).length - (before.role === 'admin' ? 1 : 0);
    return otherAdmins > 0 && after?.email !== before.email;
  }

  return (before, after) => {
    if (before && leavesEmailToAdmin(before, after)) {
      refuseApiKey(
        actor,
        `remove the email address of ${before.userName}, because an admin has the same one`,
      );
    }
    if (after?.role === 'admin' && before?.role !== 'admin') refuseApiKey(actor, 'grant the admin role');
    if (before?.role !== 'admin' || !after) return;
    if (after.active && !before.active) refuseApiKey(actor, `enable the admin ${before.userName}`);
    if (before.expires && (!after.expires || after.expires > before.expires)) {
      refuseApiKey(actor, `postpone or clear the end date of the admin ${before.userName}`);
    }
    if (IDENTITY_FIELDS.some((field) => after[field] !== before[field])) {
      refuseApiKey(actor, `change the names or email of the admin ${before.userName}`);
    }
  };
}
