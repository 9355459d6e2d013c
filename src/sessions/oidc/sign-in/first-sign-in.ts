import type { Change } from '../../../organizations/organization-changes.js';
import { Forbidden, InvalidInput } from '../../../platform/errors/domain-errors.js';
import { checkName, checkText } from '../../../platform/text/text-rules.js';
import { checkEmail, type UserInput } from '../../../users/user-rules.js';
import { Account } from '../../account.entity.js';
import type { Principal } from '../../principal.js';
import { asciiDomain } from '../methods/auth-method-rules.js';
import type { AuthMethod } from '../methods/auth-method.entity.js';
import { type Identity, textClaim } from '../provider/identity.js';

const ASK = 'Ask an admin for an invitation link.';

/** The user whose email this is, if any user has it. Never by user name, which people choose for themselves. */
export async function userByEmail(
  { tenant, manager }: Change,
  identity: Identity,
): Promise<string | undefined> {
  if (!identity.email) return undefined;
  // Only ASCII letters are folded: ß and ss, or ı and i, make different mailboxes.
  const [user, another] = await manager.query<{ id: string; linked: boolean }[]>(
    `SELECT id, EXISTS (SELECT FROM sso_links WHERE user_id = u.id) AS linked FROM users u
     WHERE organization_id = $1 AND lower(email COLLATE "C") = lower($2 COLLATE "C") LIMIT 2`,
    [tenant.id, identity.email],
  );
  if (!user) return undefined;
  if (!identity.emailVerified) throw unknown(identity);
  if (another) throw new Forbidden(`More than one user has your email address. ${ASK}`);
  if (user.linked)
    throw new Forbidden(`The user with your email address is linked to another account. ${ASK}`);
  return user.id;
}

/** An API key may give a member an address that its holder reads, which must never open an admin's account. */
export async function distrustEmailByKey({ manager }: Change, user: Principal): Promise<void> {
  const [written] = await manager.query<{ byKey: boolean }[]>(
    // Ordered by an expression, so that the planner starts from the user and not from the end of the log.
    `SELECT api_key IS NOT NULL AS "byKey" FROM audit_events
     WHERE target_id = $1 AND (action = 'user.create' OR action = 'user.update' AND details ? 'email')
     ORDER BY id + 0 DESC LIMIT 1`,
    [user.id],
  );
  if (!written?.byKey) return;
  if (user.role === 'admin') {
    throw new Forbidden(`An admin is not linked by an email address that an API key has set. ${ASK}`);
  }
  await manager.update(Account, user.accountId, { viaApiKey: true });
}

/** Signing in must not undo a deletion, nor take the name that a restore would need. */
export async function refuseDeleted(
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

function unknown({ emailVerified }: Identity): Forbidden {
  const reason = emailVerified
    ? 'No user here has your email address.'
    : 'The provider gave no verified email address, so Rollcall cannot tell who you are.';
  return new Forbidden(`${reason} ${ASK}`);
}

function ifValid<T>(check: () => T): T | undefined {
  try {
    return check();
  } catch (error) {
    if (error instanceof InvalidInput) return undefined;
    throw error;
  }
}

/** The member to create for someone unknown, if the method lets them in. */
export function newcomer(method: AuthMethod, identity: Identity): UserInput & { userName: string } {
  if (!method.allowNewUserCreation) throw unknown(identity);
  const { claims } = identity;
  // An address that nobody vouches for is not stored, since the address is what links people.
  const email = identity.emailVerified ? ifValid(() => checkEmail('email', identity.email!)) : undefined;
  const domain = email?.split('@')[1] ?? '';
  const { allowedDomains } = method;
  if (allowedDomains.length > 0 && !allowedDomains.includes(asciiDomain(domain))) {
    throw new Forbidden(`Only people with a verified email address at certain domains can join. ${ASK}`);
  }
  const name = (method.usernameClaim && textClaim(claims, method.usernameClaim)) ?? identity.email;
  const userName = ifValid(() => checkName('userName', name?.trim() ?? ''));
  if (!userName) throw new Forbidden(`The provider gave no name that can be used for you. ${ASK}`);
  const optional = (claim: string): string | undefined =>
    ifValid(() => checkText(claim, textClaim(claims, claim) ?? ''));
  return {
    userName,
    email,
    displayName: optional('name'),
    givenName: optional('given_name'),
    familyName: optional('family_name'),
  };
}
