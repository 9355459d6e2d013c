import type { Actor } from '../../platform/access/caller.js';
import type { Change } from '../../organizations/organization-changes.js';
import type { Plan } from '../plan/plan.js';
import type { Progress } from '../progress.js';
import { allocateIds } from './new-ids.js';
import { writeAudit } from './write-audit.js';
import { writeGroups, writeMemberships } from './write-groups.js';
import { createUsers, deactivateUsers, updateUsers, writeKeys, writeSourceIds } from './write-users.js';

/** With this many rows that PostgreSQL's statistics do not know of, reads are slow until autovacuum comes by. */
const MANY_ROWS = 500;

/** Carries out a plan inside the transaction that made it. */
export async function writePlan(
  change: Change,
  actor: Actor,
  plan: Plan,
  progress?: Progress,
): Promise<void> {
  const { users, groups } = plan.report;
  const changed = users.created + users.updated + users.deactivated + groups.created + groups.updated;
  if (changed === 0) return writeSourceIds(change, plan.users);
  const isLarge = changed + plan.groups.reduce((sum, { joining }) => sum + joining.length, 0) >= MANY_ROWS;
  const analyze = async (tables: string): Promise<void> => {
    if (isLarge) await change.manager.query(`ANALYZE (SKIP_LOCKED) ${tables}`);
  };

  const ids = await allocateIds(change, plan);
  await writeGroups(change, plan.groups, ids.next);
  await updateUsers(change, plan.users, progress);
  await createUsers(change, plan.users, ids, progress);
  await deactivateUsers(change, plan.missing);
  // Foreign keys are checked with cached plans, which may date from when these tables were tiny.
  await analyze('users, groups');
  await writeSourceIds(change, plan.users);
  await writeKeys(change, plan.users, progress);
  await writeMemberships(change, plan.groups, progress);
  await writeAudit(change, actor, plan);
  await analyze('ssh_keys, memberships, user_source_ids');
}
