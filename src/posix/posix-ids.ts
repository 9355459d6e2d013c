import type { EntityManager } from 'typeorm';
import { Conflict } from '../platform/errors/domain-errors.js';
import { parseIdRanges } from '../organizations/id-ranges.js';
import type { Change } from '../organizations/organization-changes.js';
import { NOBODY_IDS } from './posix-rules.js';

const RESERVED_PER_READ = 10_000;

/**
 * Allocates the lowest unused ids in the organization's ranges, which users and groups share. No id is allocated twice:
 * `passed_posix_ids` records how far allocation has come, even if the ranges change, and `reserved_posix_ids` holds
 * the ids that admins chose. `alsoTaken` holds ids that were chosen in this change and are not stored yet.
 */
export async function allocatePosixIds(
  { tenant, manager }: Change,
  count: number,
  alsoTaken: ReadonlySet<number> = new Set(),
): Promise<number[]> {
  if (count === 0) return [];
  const ids = await findFreePosixIds(manager, tenant.id, count, alsoTaken);
  if (ids.length < count) {
    throw new Conflict('posix', 'This organization has run out of POSIX ids. Add a range in its settings.');
  }
  await manager.query(
    `UPDATE organizations
     SET passed_posix_ids = passed_posix_ids + posix_id_ranges * int8multirange(int8range(NULL, $2, '(]'))
     WHERE id = $1`,
    [tenant.id, ids.at(-1)],
  );
  return ids;
}

/** The ids that `allocatePosixIds` would take, without taking them. Fewer than `count` if the ranges run out. */
export async function findFreePosixIds(
  manager: EntityManager,
  organizationId: number,
  count: number,
  alsoTaken: ReadonlySet<number>,
): Promise<number[]> {
  const ids: number[] = [];
  const [{ unused }] = await manager.query<[{ unused: string }]>(
    'SELECT posix_id_ranges - passed_posix_ids AS unused FROM organizations WHERE id = $1',
    [organizationId],
  );
  for (const { first, last } of parseIdRanges(unused)) {
    for (let next = first; next <= last && ids.length < count;) {
      const end = Math.min(next + RESERVED_PER_READ, last + 1);
      const rows = await manager.query<{ id: number }[]>(
        'SELECT id FROM reserved_posix_ids WHERE organization_id = $1 AND id >= $2 AND id < $3',
        [organizationId, next, end],
      );
      const reserved = new Set([...NOBODY_IDS, ...rows.map(({ id }) => id)]);
      for (; next < end && ids.length < count; next++) {
        if (!reserved.has(next) && !alsoTaken.has(next)) ids.push(next);
      }
    }
  }
  return ids;
}

export async function allocatePosixId(change: Change, alsoTaken?: ReadonlySet<number>): Promise<number> {
  return (await allocatePosixIds(change, 1, alsoTaken))[0]!;
}

/**
 * Returns the UIDs that are also the GID of a group, existing or deleted. Using one as a new user's primary GID would
 * give the user that group's files, so such a user gets an allocated GID instead.
 */
export async function groupGidsAmong(
  manager: EntityManager,
  organizationId: number | null,
  uids: number[],
): Promise<Set<number>> {
  const rows = await manager.query<{ gid: number }[]>(
    `SELECT gid FROM groups WHERE organization_id = $1 AND gid = ANY ($2)
     UNION SELECT holder FROM retired_posix_names WHERE organization_id = $1 AND kind = 'group' AND holder = ANY ($2)`,
    [organizationId, uids],
  );
  return new Set(rows.map(({ gid }) => gid));
}
