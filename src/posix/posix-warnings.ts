import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';

/** A machine names lower GIDs itself, such as 100 for `users`. */
const LOWEST_DIRECTORY_GID = 1000;

/** A user's POSIX values, stored or about to be. `id` is absent for a new user. */
export interface PosixValues {
  id?: string;
  uid?: number;
  gid?: number;
  home?: string;
}

/** Warns about values that are allowed, but probably a mistake given the organization's other users and groups. */
export async function posixWarnings(
  tenant: Tenant,
  values: PosixValues,
  manager: EntityManager,
): Promise<string[]> {
  const warnings = [
    await sharedHomeWarning(tenant, values, manager),
    await unnamedGroupWarning(tenant, values, manager),
  ];
  return warnings.filter((warning) => warning !== undefined);
}

async function sharedHomeWarning(
  tenant: Tenant,
  { id, home }: PosixValues,
  manager: EntityManager,
): Promise<string | undefined> {
  if (!home) return undefined;
  const [other] = await manager.query<{ name: string }[]>(
    `SELECT user_name AS name FROM users
     WHERE organization_id = $1 AND rtrim(home, '/') = rtrim($2, '/') AND id IS DISTINCT FROM $3 ORDER BY seq LIMIT 1`,
    [tenant.id, home, id],
  );
  return (
    other &&
    `${home} is also the home directory of ${other.name}. Choose another, unless they are meant to share it.`
  );
}

/** A GID gets its name from a group, or from the private group of a user whose UID and GID are both that number. */
async function unnamedGroupWarning(
  tenant: Tenant,
  { id, uid, gid }: PosixValues,
  manager: EntityManager,
): Promise<string | undefined> {
  if (gid === undefined || gid === uid || gid < LOWEST_DIRECTORY_GID) return undefined;
  const namers = await manager.query<unknown[]>(
    `SELECT FROM groups WHERE organization_id = $1 AND gid = $2
     UNION ALL SELECT FROM users WHERE organization_id = $1 AND uid = $2 AND gid = $2 AND id IS DISTINCT FROM $3`,
    [tenant.id, gid, id],
  );
  if (namers.length > 0) return undefined;
  return (
    `No group has the primary GID ${gid}, so machines will have no name for it. ` +
    'Set the primary GID to the UID, or create a group with this GID.'
  );
}
