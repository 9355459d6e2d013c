import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { isStorable } from '../platform/text/text-rules.js';
import type { Role } from '../users/user.entity.js';

/** An account, with its owner's current name, role and status. */
export interface Principal {
  accountId: string;
  sessionEpoch: number;
  passwordHash: string | null;
  /** The user's id or, for a platform admin, the account's. */
  id: string;
  username: string;
  displayName: string;
  role: Role | 'platform-admin';
  active: boolean;
  hasFactor: boolean;
  tenant: Tenant | null;
}

export type SignInMethod = 'password' | 'passkey' | 'sso';

/** The principal behind a request, with the details of the session or API key that it used. */
export interface Caller extends Principal {
  /** How they signed in. For an API key, how its owner had signed in when they created it. */
  method: SignInMethod;
  apiKey?: Actor['apiKey'];
  /** True if this session began in the last few minutes, with a sign-in that the provider was asked to repeat. */
  reauthenticated?: boolean;
}

async function findOne(
  manager: EntityManager,
  where: string,
  values: string[],
): Promise<Principal | undefined> {
  if (!values.every(isStorable)) return undefined;
  const rows = await manager.query<Principal[]>(
    `SELECT a.id AS "accountId", a.session_epoch AS "sessionEpoch", a.password_hash AS "passwordHash",
       coalesce(u.id, a.id) AS id, coalesce(u.user_name, a.admin_name) AS username,
       coalesce(u.display_name, a.admin_name) AS "displayName",
       coalesce(u.role, 'platform-admin') AS role, (NOT u.active OR u.expires_at <= now()) IS NOT TRUE AS active,
       EXISTS (SELECT FROM second_factors WHERE account_id = a.id) AS "hasFactor",
       CASE WHEN o.id IS NOT NULL THEN json_build_object('id', o.id, 'name', o.name) END AS tenant
     FROM accounts a LEFT JOIN users u ON u.id = a.user_id LEFT JOIN organizations o ON o.id = u.organization_id
     WHERE ${where}`,
    values,
  );
  return rows[0];
}

export function principalById(accountId: string, manager: EntityManager): Promise<Principal | undefined> {
  return findOne(manager, 'a.id = $1', [accountId]);
}

export function principalByName(
  organization: string | undefined,
  username: string,
  manager: EntityManager,
): Promise<Principal | undefined> {
  return organization
    ? findOne(manager, 'o.name = $1 AND fold_case(u.user_name) = fold_case($2)', [organization, username])
    : findOne(manager, 'fold_case(a.admin_name) = fold_case($1)', [username]);
}

/** A user has no account until they are first invited or linked to a provider. */
export async function createMissingAccounts(userIds: string[], manager: EntityManager): Promise<void> {
  await manager.query('INSERT INTO accounts (user_id) SELECT unnest($1::uuid[]) ON CONFLICT DO NOTHING', [
    userIds,
  ]);
}

export async function principalOfUser(userId: string, manager: EntityManager): Promise<Principal> {
  await createMissingAccounts([userId], manager);
  return (await findOne(manager, 'a.user_id = $1', [userId]))!;
}

/**
 * Waits until the changes that this account is making have finished: `Actor.recheck` gives each a shared lock on
 * the account's row. To change the actor's own account, call this before `recheck`. Otherwise two such changes
 * could both hold the shared lock, and deadlock.
 */
export async function lockAccount(accountId: string, manager: EntityManager): Promise<void> {
  await manager.query('SELECT FROM accounts WHERE id = $1 FOR NO KEY UPDATE', [accountId]);
}

/** Returns the updated principal, which the caller can use to begin a new session. */
export async function endSessions(accountId: string, manager: EntityManager): Promise<Principal> {
  await manager.query('UPDATE accounts SET session_epoch = session_epoch + 1 WHERE id = $1', [accountId]);
  const principal = await principalById(accountId, manager);
  if (!principal) throw new NotFound('There is no such user.');
  return principal;
}

export function actorOf(principal: Principal, address: string | undefined): Actor {
  return {
    kind: principal.tenant ? 'user' : 'platform-admin',
    id: principal.id,
    name: principal.username,
    address,
  };
}

export function targetOf(principal: Principal): { id: string; name: string } {
  return { id: principal.id, name: principal.username };
}
