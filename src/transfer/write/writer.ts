import type { Actor } from '../../platform/access/caller.js';
import type { Change } from '../../organizations/organization-changes.js';
import { allocatePosixIds } from '../../posix/posix-ids.js';
import { BATCH_SIZE } from '../batches.js';
import type { Plan } from '../plan/plan.js';
import type { Progress } from '../progress.js';
import { writeAudit } from './write-audit.js';
import { writeGroups, writeMemberships } from './write-groups.js';
import { createUsers, deactivateUsers, updateUsers, writeKeys } from './write-users.js';

/** Carries out a plan inside the transaction that made it. */
export async function writePlan(
  change: Change,
  actor: Actor,
  plan: Plan,
  progress?: Progress,
): Promise<void> {
  const { users, groups } = plan.report;
  const changed = users.created + users.updated + users.deactivated + groups.created + groups.updated;
  if (changed === 0) return;
  const isLarge = changed + plan.groups.reduce((sum, { joining }) => sum + joining.length, 0) >= BATCH_SIZE;
  const analyze = async (tables: string): Promise<void> => {
    if (isLarge) await change.manager.query(`ANALYZE (SKIP_LOCKED) ${tables}`);
  };

  const nextId = await allocateIds(change, plan);
  await writeGroups(change, plan.groups, nextId);
  await updateUsers(change, plan.users, progress);
  await createUsers(change, plan.users, nextId, progress);
  await deactivateUsers(change, plan.missing);
  // Foreign keys are checked with cached plans, which may date from when these tables were tiny.
  await analyze('users, groups');
  await writeKeys(change, plan.users, progress);
  await writeMemberships(change, plan.groups, progress);
  await writeAudit(change, actor, plan);
  await analyze('ssh_keys, memberships');
}

/** Ids for all that need one, keeping clear of the ids that the file chooses. */
async function allocateIds(change: Change, { users, groups }: Plan): Promise<() => number> {
  const count =
    users.filter(({ isNew, source }) => isNew && source.values.uid === undefined).length +
    groups.filter(({ values }) => values.gid === undefined).length;
  const chosen = new Set<number | undefined>();
  if (count > 0) {
    for (const { source } of users) chosen.add(source.values.uid).add(source.values.gid);
    for (const { values } of groups) chosen.add(values.gid);
  }
  const ids = (await allocatePosixIds(change, count, chosen as Set<number>)).reverse();
  return () => ids.pop()!;
}
