import type { AuditEntry } from '../audit/audit.service.js';
import type { Change } from '../organizations/organization-changes.js';

/**
 * When a group takes another group's former name as its POSIX name, a trigger drops that former name.
 * This returns the audit record for that, if any. Call it before the write, while the former name still exists.
 */
export async function auditEntriesForTakenName(
  { tenant, manager }: Change,
  newOwner: { id?: string; displayName: string; posixName: string },
): Promise<AuditEntry[]> {
  const formerOwners = await manager.query<{ id: string; name: string; former: string }[]>(
    `SELECT id, display_name AS name, former FROM groups, unnest(former_names) former
     WHERE former_names <> '{}' AND organization_id = $1 AND fold_case(former) = fold_case($2) AND id IS DISTINCT FROM $3`,
    [tenant.id, newOwner.posixName, newOwner.id],
  );
  return formerOwners.map(({ former, ...target }) => ({
    action: 'former-name.drop',
    target,
    details: { name: former, givenTo: newOwner.displayName },
  }));
}
