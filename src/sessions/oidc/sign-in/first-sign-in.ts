import type { EntityManager } from 'typeorm';
import type { Change } from '../../../organizations/organization-changes.js';
import { Forbidden, InvalidInput } from '../../../platform/errors/domain-errors.js';
import { checkName, checkText } from '../../../platform/text/text-rules.js';
import { checkEmail, type UserInput } from '../../../users/user-rules.js';
import { Account } from '../../account.entity.js';
import { PasswordLink } from '../../invitations/password-link.entity.js';
import { findUntrustedEmails } from '../../invitations/untrusted-emails.js';
import { lockAccount, type Principal } from '../../principal.js';
import { asciiDomain } from '../methods/auth-method-rules.js';
import type { AuthMethod } from '../methods/auth-method.entity.js';
import { type Identity, textClaim } from '../provider/identity.js';

const ASK_FOR_INVITATION = 'Ask an admin for an invitation link.';

/**
 * Returns the id of the user who has this email address, and throws if linking to that user would not be safe.
 * Usernames are never matched, because people can often choose their own at the provider.
 */
export async function findUserByEmail(
  { tenant, manager }: Change,
  identity: Identity,
): Promise<string | undefined> {
  if (!identity.email) return undefined;
  // Ignore case for ASCII letters only: ß and ss, or ı and i, belong to different mailboxes.
  const [user, another] = await manager.query<{ id: string; linked: boolean }[]>(
    `SELECT id, EXISTS (SELECT FROM sso_links WHERE user_id = u.id) AS linked FROM users u
     WHERE organization_id = $1 AND lower(email COLLATE "C") = lower($2 COLLATE "C") LIMIT 2`,
    [tenant.id, identity.email],
  );
  if (!user) return undefined;
  if (!identity.emailVerified) throw unknownPerson(identity);
  if (another) throw new Forbidden(`More than one user has your email address. ${ASK_FOR_INVITATION}`);
  if (user.linked)
    throw new Forbidden(
      `The user with your email address is linked to another account. ${ASK_FOR_INVITATION}`,
    );
  return user.id;
}

/**
 * The holder of an API key can set a member's email to an address of their own, and a manager can choose a newcomer's.
 * They can then sign in as that user, which must not lead to an admin's account. So with such an address an admin is
 * refused, and a member's account is marked so that it loses its credentials on promotion.
 */
export async function guardUntrustedEmail({ manager }: Change, user: Principal): Promise<void> {
  const [email] = await findUntrustedEmails([user.id], manager);
  if (!email) return;
  if (user.role === 'admin') {
    const source = email.byApiKey ? 'an API key' : "a group's manager";
    throw new Forbidden(
      `Rollcall does not link an admin by an email address that ${source} has set. ${ASK_FOR_INVITATION}`,
    );
  }
  if (email.byManager) await cancelManagersLink(user, manager);
  await manager.update(Account, user.accountId, { viaKeyOrManager: true });
}

/**
 * A manager also gets the newcomer's invitation link. So the owner of the address is linked to the account only if
 * nobody has used such a link, and an open one then stops working.
 */
async function cancelManagersLink({ accountId }: Principal, manager: EntityManager): Promise<void> {
  await lockAccount(accountId, manager);
  if (await manager.existsBy(Account, { id: accountId, viaKeyOrManager: true })) {
    throw new Forbidden(
      `A group's manager made an account for your email address, and it is already in use. If that is you, sign in with your password and link it in your profile. Otherwise tell an admin.`,
    );
  }
  await manager.delete(PasswordLink, { accountId });
}

/** Signing in must not re-create a deleted user, or take the username that restoring them would need. */
export async function refuseIfDeleted(
  { tenant, manager }: Change,
  userId: string | undefined,
  userName: string,
  email: string | undefined,
): Promise<void> {
  const found = await manager.query<unknown[]>(
    `SELECT FROM deleted_entries WHERE organization_id = $1 AND kind = 'user'
     AND (id = $2 OR fold_case(name) = fold_case($3) OR fold_case(record ->> 'email') = fold_case($4)) LIMIT 1`,
    [tenant.id, userId, userName, email],
  );
  if (found.length > 0) throw new Forbidden('Your account here has been deleted. An admin can restore it.');
}

function unknownPerson({ emailVerified }: Identity): Forbidden {
  const reason = emailVerified
    ? 'No user here has your email address.'
    : 'The provider gave no verified email address, so Rollcall cannot tell who you are.';
  return new Forbidden(`${reason} ${ASK_FOR_INVITATION}`);
}

function undefinedIfInvalid<T>(check: () => T): T | undefined {
  try {
    return check();
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}

/** Returns the member to create for an unknown person. Throws if the provider's settings do not let them join. */
export function newUserFrom(method: AuthMethod, identity: Identity): UserInput & { userName: string } {
  if (!method.allowNewUserCreation) throw unknownPerson(identity);
  const { claims } = identity;
  // An unverified address is not stored, because later sign-ins are matched to users by their address.
  const email = identity.emailVerified
    ? undefinedIfInvalid(() => checkEmail('email', identity.email!))
    : undefined;
  const domain = email?.split('@')[1] ?? '';
  const { allowedDomains } = method;
  if (allowedDomains.length > 0 && !allowedDomains.includes(asciiDomain(domain))) {
    throw new Forbidden(
      `Only people with a verified email address at certain domains can join. ${ASK_FOR_INVITATION}`,
    );
  }
  const name = (method.usernameClaim && textClaim(claims, method.usernameClaim)) ?? identity.email;
  const userName = undefinedIfInvalid(() => checkName('userName', name?.trim() ?? ''));
  if (!userName)
    throw new Forbidden(
      `The provider gave no name or email address that can be your username. ${ASK_FOR_INVITATION}`,
    );
  const optional = (claim: string): string | undefined =>
    undefinedIfInvalid(() => checkText(claim, textClaim(claims, claim) ?? ''));
  return {
    userName,
    email,
    displayName: optional('name'),
    givenName: optional('given_name'),
    familyName: optional('family_name'),
  };
}
