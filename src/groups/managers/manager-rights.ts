import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { findGroup } from '../groups.service.js';

/**
 * A query for the `seq` of every group that a user manages, given SQL for the user's id. The access rule
 * `admin-or-manager` and the decisions on requests both go by it.
 */
export function managedGroupsSql(userIdSql: string): string {
  return `SELECT gm.group_seq FROM group_managers gm
    JOIN users mu ON (mu.organization_id, mu.seq) = (gm.organization_id, gm.user_seq)
    WHERE mu.id = ${userIdSql} AND mu.active`;
}

/** False also for a group that does not exist, so that a refusal does not tell which groups there are. */
export async function managesGroup(
  tenant: Tenant,
  userId: string,
  groupId: string,
  manager: EntityManager,
): Promise<boolean> {
  const group = await findGroup(tenant, groupId, manager).catch((error: unknown) => {
    if (!(error instanceof NotFound)) throw error;
  });
  if (!group) return false;
  const rows = await manager.query<unknown[]>(`SELECT WHERE $2 IN (${managedGroupsSql('$1')})`, [
    userId,
    group.seq,
  ]);
  return rows.length > 0;
}
