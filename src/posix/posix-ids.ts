import { Conflict } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import { MAX_POSIX_ID } from './posix-rules.js';

const RESERVED_PER_READ = 10_000;

/**
 * Takes ids from the organization's one pool for users and groups. The pool's counter only moves
 * forward, past every id that was ever chosen by hand, so no id is handed out twice.
 * `alsoTaken` holds the chosen ids of this change that are not stored yet.
 */
export async function allocatePosixIds(
  { tenant, manager }: Change,
  count: number,
  alsoTaken: ReadonlySet<number> = new Set(),
): Promise<number[]> {
  const ids: number[] = [];
  if (count === 0) return ids;
  let [{ next }] = await manager.query<[{ next: number }]>(
    'SELECT next_posix_id AS next FROM organizations WHERE id = $1',
    [tenant.id],
  );
  while (ids.length < count) {
    if (next > MAX_POSIX_ID) throw new Conflict('posix', 'This organization has run out of POSIX ids.');
    const end = Math.min(next + RESERVED_PER_READ, MAX_POSIX_ID + 1);
    const rows = await manager.query<{ id: number }[]>(
      'SELECT id FROM reserved_posix_ids WHERE organization_id = $1 AND id >= $2 AND id < $3',
      [tenant.id, next, end],
    );
    const reserved = new Set(rows.map(({ id }) => id));
    for (; next < end && ids.length < count; next++) {
      if (!reserved.has(next) && !alsoTaken.has(next)) ids.push(next);
    }
  }
  await manager.query('UPDATE organizations SET next_posix_id = $2 WHERE id = $1', [tenant.id, next]);
  return ids;
}

export async function allocatePosixId(change: Change, alsoTaken?: ReadonlySet<number>): Promise<number> {
  return (await allocatePosixIds(change, 1, alsoTaken))[0]!;
}
