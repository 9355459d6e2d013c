import type { Change } from '../../organizations/organization-changes.js';
import { allocatePosixIds, groupGidsAmong } from '../../posix/posix-ids.js';
import type { Plan } from '../plan/plan.js';

export interface NewIds {
  next: () => number;
  /** Chosen UIDs that are a group's GID too. As a default GID, one would put its user in that group. */
  groupGids: Set<number>;
}

/** Ids for all that need one, keeping clear of the ids that the file chooses. */
export async function allocateIds(change: Change, { users, groups }: Plan): Promise<NewIds> {
  const created = users.flatMap(({ isNew, source }) => (isNew ? source.values : []));
  const withoutGid = created.flatMap(({ uid, gid }) => (gid === undefined ? (uid ?? []) : []));
  const groupGids = await groupGidsAmong(change.manager, change.tenant.id, withoutGid);
  const planned = new Set(groups.map(({ values }) => values.gid));
  for (const uid of withoutGid) if (planned.has(uid)) groupGids.add(uid);

  const count =
    groupGids.size +
    created.filter(({ uid }) => uid === undefined).length +
    groups.filter(({ values }) => values.gid === undefined).length;
  if (count > 0) for (const { source } of users) planned.add(source.values.uid).add(source.values.gid);
  const ids = (await allocatePosixIds(change, count, planned as Set<number>)).reverse();
  return { next: () => ids.pop()!, groupGids };
}
