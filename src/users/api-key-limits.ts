import type { EntityManager } from 'typeorm';
import { type Actor, refuseApiKey } from '../platform/access/caller.js';
import { foldCase } from '../platform/text/fold-case.js';
import type { User } from './user.entity.js';

const IDENTITY = ['userName', 'displayName', 'givenName', 'familyName', 'email', 'posixName'] as const;

export type LimitedValues = Pick<User, 'role' | 'active' | 'expires' | (typeof IDENTITY)[number]>;

/** Throws `Forbidden` unless the actor may make this change to a user. Null stands for no user. */
export type UserChangeCheck = (before: LimitedValues | null, after: LimitedValues | null) => void;

/** What an API key may not do to users, since it could lead to an admin's session. Others may do all of it. */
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

  // Single sign-on links by an email only while exactly one user has it.
  function unblocksLink(before: LimitedValues, after: LimitedValues | null): boolean {
    const email = foldCase(before.email ?? '');
    const otherAdmins =
      adminEmails.filter((each) => each === email).length - (before.role === 'admin' ? 1 : 0);
    return otherAdmins > 0 && after?.email !== before.email;
  }

  return (before, after) => {
    if (before && unblocksLink(before, after)) {
      refuseApiKey(actor, `take from ${before.userName} an email address that an admin has too`);
    }
    if (after?.role === 'admin' && before?.role !== 'admin') refuseApiKey(actor, 'grant the admin role');
    if (before?.role !== 'admin' || !after) return;
    if (after.active && !before.active) refuseApiKey(actor, `enable the admin ${before.userName}`);
    if (before.expires && (!after.expires || after.expires > before.expires)) {
      refuseApiKey(actor, `put off the end date of the admin ${before.userName}`);
    }
    if (IDENTITY.some((field) => after[field] !== before[field])) {
      refuseApiKey(actor, `change the names or email of the admin ${before.userName}`);
    }
  };
}
