import type { Actor } from '../../platform/access/caller.js';
import type { Change } from '../../organizations/organization-changes.js';
import { batchesOf } from '../batches.js';
import type { Plan } from '../plan/plan.js';

interface Changed {
  seq: number | undefined;
  isNew?: boolean;
  changes?: string[];
}

/** One record for each user and group that changed, and one for the import as a whole. */
export async function writeAudit(change: Change, actor: Actor, plan: Plan): Promise<void> {
  const isChanged = ({ isNew, changes }: Changed): boolean => Boolean(isNew || changes?.length);
  const deactivation = ['active true → false'];
  await recordEach(change, actor, 'group', plan.groups.filter(isChanged));
  await recordEach(change, actor, 'user', plan.users.filter(isChanged));
  await recordEach(
    change,
    actor,
    'user',
    plan.missing.map(({ seq }) => ({ seq, changes: deactivation })),
  );
  const { format, users, groups } = plan.report;
  await change.audit({ action: 'directory.import', details: { format, users, groups } });
}

/** In batches, which the audit service does not offer: a statement for each would outlast the import. */
async function recordEach(
  { tenant, manager }: Change,
  actor: Actor,
  kind: 'user' | 'group',
  changed: Changed[],
): Promise<void> {
  const [name, id] = kind === 'user' ? ['user_name', 'uid'] : ['display_name', 'gid'];
  for (const batch of batchesOf(changed)) {
    const rows = batch.map(({ seq, isNew, changes }) => ({
      seq,
      changes: isNew ? null : changes?.join('; '),
    }));
    await manager.query(
      `INSERT INTO audit_events
         (organization_id, actor_kind, actor_id, actor_name, address, action, target_id, target_name, details)
       SELECT $1, $3, $4, $5, $6, CASE WHEN changes IS NULL THEN '${kind}.create' ELSE '${kind}.update' END, t.id, t.${name},
         CASE WHEN changes IS NULL THEN jsonb_build_object('via', 'import', 'posixName', t.posix_name, '${id}', t.${id})
           ELSE jsonb_build_object('via', 'import', 'changes', changes) END
       FROM json_to_recordset($2) AS v (seq bigint, changes text)
       JOIN ${kind}s t ON t.organization_id = $1 AND t.seq = v.seq`,
      [tenant.id, JSON.stringify(rows), actor.kind, actor.id ?? null, actor.name, actor.address ?? null],
    );
  }
}
