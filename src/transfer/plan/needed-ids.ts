import { findFreePosixIds, groupGidsAmong } from '../../posix/posix-ids.js';
import type { Plan, Planning } from './plan.js';
import type { StoredDirectory } from './stored-directory.js';

export interface NeededIds {
  /** How many UIDs and GIDs must be allocated. */
  count: number;
  /** The ids that the file chooses, which must not be allocated. */
  chosen: Set<number>;
  /** Chosen UIDs that are a group's GID too. As a default GID, one would put its user in that group. */
  groupGids: Set<number>;
}

type Entries = Pick<Plan, 'users' | 'groups'>;

export async function findNeededIds(
  { manager, organizationId }: Pick<StoredDirectory, 'manager' | 'organizationId'>,
  { users, groups }: Entries,
): Promise<NeededIds> {
  const created = users.flatMap(({ isNew, source }) => (isNew ? source.values : []));
  const withoutGid = created.flatMap(({ uid, gid }) => (gid === undefined ? (uid ?? []) : []));
  const groupGids = await groupGidsAmong(manager, organizationId, withoutGid);
  const chosen = new Set(groups.map(({ values }) => values.gid));
  for (const uid of withoutGid) if (chosen.has(uid)) groupGids.add(uid);

  const count =
    groupGids.size +
    created.filter(({ uid }) => uid === undefined).length +
    groups.filter(({ values }) => values.gid === undefined).length;
  if (count > 0) for (const { source } of users) chosen.add(source.values.uid).add(source.values.gid);
  return { count, chosen: chosen as Set<number>, groupGids };
}

/** Reports a problem, and returns true, if the organization's id ranges would run out. */
export async function reportLackOfIds({ stored, report }: Planning, entries: Entries): Promise<boolean> {
  // A new organization's ranges hold more ids than a file may hold records.
  if (stored.organizationId === null) return false;
  const { count, chosen } = await findNeededIds(stored, entries);
  if (count === 0) return false;
  const free = (await findFreePosixIds(stored.manager, stored.organizationId, count, chosen)).length;
  if (free === count) return false;
  report.question(
    {},
    `The organization would run out of POSIX ids: this import needs ${count}, and its ranges have ${free} left. Add a range in the organization's settings`,
  );
  return true;
}
