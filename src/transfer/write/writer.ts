import type { Change } from '../../organizations/organization-changes.js';
import { allocatePosixIds } from '../../posix/posix-ids.js';
import { findNeededIds } from '../plan/needed-ids.js';
import type { Plan } from '../plan/plan.js';
import type { Progress } from '../progress.js';

import { StatementQueue } from './statement-queue.js';
import { writeAudit } from './write-audit.js';
import { writeGroups, writeMemberships } from './write-groups.js';
import { createUsers, deactivateUsers, updateUsers, writeKeys, writeSourceIds } from './write-users.js';

/** After this many new rows, reads are slow until PostgreSQL's statistics are updated, so the import updates them. */
const MANY_ROWS = 500;

/** Carries out a plan inside the transaction that made it. */
export async function writePlan(
  change: Change,

  plan: Plan,
  progress?: Progress,
): Promise<void> {
  const { users, groups } = plan.report;
  const changed = users.created + users.updated + users.deactivated + groups.created + groups.updated;
  const queue = new StatementQueue(change.manager);
  if (changed === 0) {
    await writeSourceIds(change, queue, plan.users);
    return queue.end();
  }
  const isLarge = changed + plan.groups.reduce((sum, { joining }) => sum + joining.length, 0) >= MANY_ROWS;
  const analyze = async (tables: string): Promise<void> => {
    if (isLarge) await queue.send(`ANALYZE (SKIP_LOCKED) ${tables}`, []);
  };

  const { count, chosen, groupGids } = await findNeededIds(
    { manager: change.manager, organizationId: change.tenant.id },
    plan,
  );
  const allocated = (await allocatePosixIds(change, count, chosen)).reverse();
  const ids = { next: () => allocated.pop()!, groupGids };
  await writeGroups(change, plan.groups, ids.next);
  await updateUsers(change, plan.users, progress);
  await createUsers(change, plan.users, ids, progress);
  await deactivateUsers(change, plan.missing);
  // Foreign keys are checked with cached plans, which may date from when these tables were tiny.
  await analyze('users, groups');
  await writeSourceIds(change, queue, plan.users);
  await writeKeys(change, queue, plan.users, progress);
  await writeMemberships(change, queue, plan.groups, progress);
  await analyze('ssh_keys, memberships, user_source_ids');
  await writeAudit(change, queue, plan);
}
