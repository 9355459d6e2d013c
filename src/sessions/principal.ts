import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { isStorable } from '../platform/text/text-rules.js';
import type { Role } from '../users/user.entity.js';

/** An account together with what its owner is at this moment. */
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
  tenant: Tenant | null;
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
       coalesce(u.role, 'platform-admin') AS role, coalesce(u.active, true) AS active,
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
