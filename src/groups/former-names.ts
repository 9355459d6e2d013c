import type { AuditEntry } from '../audit/audit.service.js';
import type { Change } from '../organizations/organization-changes.js';

/**
 * The audit record for the group that loses a former name by another's taking it as its POSIX name, if there
 * is one. Triggers keep former names and take them away, so this is to be asked before the write.
 */
export async function formerNameLoss(
  { tenant, manager }: Change,
  taker: { id?: string; displayName: string; posixName: string },
): Promise<AuditEntry[]> {
  const losers = await manager.query<{ id: string; name: string; former: string }[]>(
    `SELECT id, display_name AS name, former FROM groups, unnest(former_names) former
     WHERE former_names <> '{}' AND organization_id = $1 AND fold_case(former) = fold_case($2) AND id IS DISTINCT FROM $3`,
    [tenant.id, taker.posixName, taker.id],
  );
  return losers.map(({ former, ...target }) => ({
    action: 'former-name.drop',
    target,
    details: { name: former, givenTo: taker.displayName },
  }));
}
