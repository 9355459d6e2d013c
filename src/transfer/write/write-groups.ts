import type { Change } from '../../organizations/organization-changes.js';
import { BATCH_SIZE, batchesOf } from '../batches.js';
import type { PlannedGroup, PlannedTerms } from '../plan/plan.js';
import type { Progress } from '../progress.js';
import type { StatementQueue } from './statement-queue.js';

const ROWS =
  'json_to_recordset($2) AS v (seq bigint, "displayName" text, "posixName" text, gid bigint, "formerNames" text[])';
const PAIRS = 'unnest($2::bigint[], $3::bigint[]) AS v (group_seq, user_seq)';
const TERMS =
  'json_to_recordset($2) AS v (group_seq bigint, user_seq bigint, expires timestamptz, reason text)';

/** Updates the stored groups, then inserts the new ones and gives each its `seq`. */
export async function writeGroups(
  { tenant, manager }: Change,
  groups: PlannedGroup[],
  nextId: () => number,
): Promise<void> {
  for (const batch of batchesOf(groups.filter(({ isUpdated }) => isUpdated))) {
    await manager.query(
      `UPDATE groups g SET (display_name, posix_name, gid) = ("displayName", "posixName", v.gid)
       FROM ${ROWS} WHERE g.organization_id = $1 AND g.seq = v.seq`,
      [tenant.id, JSON.stringify(batch.map(({ seq, values }) => ({ seq, ...values })))],
    );
  }
  for (const batch of batchesOf(groups.filter(({ isNew }) => isNew))) {
    for (const { values } of batch) values.gid ??= nextId();
    const created = await manager.query<{ seq: number; gid: number }[]>(
      `INSERT INTO groups (organization_id, display_name, posix_name, gid, former_names)
       SELECT $1, "displayName", "posixName", gid, "formerNames" FROM ${ROWS} RETURNING seq, gid`,
      [tenant.id, JSON.stringify(batch.map(({ values, formerNames = [] }) => ({ ...values, formerNames })))],
    );
    const seqs = new Map(created.map(({ gid, seq }) => [gid, seq]));
    for (const group of batch) group.seq = seqs.get(group.values.gid!);
  }
}

export function countMembershipChanges(groups: PlannedGroup[]): number {
  return groups.reduce(
    (sum, { joining, leaving, terms = [] }) =>
      sum + joining.length + leaving.length + terms.filter(({ before }) => before).length,
    0,
  );
}

export async function writeMemberships(
  change: Change,
  queue: StatementQueue,
  groups: PlannedGroup[],
  progress?: Progress,
): Promise<void> {
  const total = countMembershipChanges(groups);
  let done = 0;
  const write = async (sql: string, usersOf: (group: PlannedGroup) => number[]): Promise<void> => {
    for (const batch of batchesOf(pairs(groups, usersOf), 4 * BATCH_SIZE)) {
      const column = (at: 0 | 1): string => `{${batch.map((pair) => pair[at]).join()}}`;
      await queue.send(sql, [change.tenant.id, column(0), column(1)]);
      progress?.('Writing memberships', (done += batch.length), total);
    }
  };
  await write(
    `DELETE FROM memberships m USING ${PAIRS}
     WHERE m.organization_id = $1 AND m.group_seq = v.group_seq AND m.user_seq = v.user_seq`,
    ({ leaving }) => leaving.map(({ seq }) => seq!),
  );
  await write(
    `INSERT INTO memberships (organization_id, group_seq, user_seq) SELECT $1, group_seq, user_seq FROM ${PAIRS}`,
    ({ joining, terms }) => {
      const withTerms = new Set(terms?.map(({ member }) => member));
      return joining.filter((member) => !withTerms.has(member)).map(({ seq }) => seq!);
    },
  );
  const writeTerms = async (sql: string, isWanted: (terms: PlannedTerms) => boolean): Promise<void> => {
    const rows = groups.flatMap(({ seq, terms = [] }) =>
      terms.filter(isWanted).map(({ member, after }) => ({ group_seq: seq, user_seq: member.seq, ...after })),
    );
    for (const batch of batchesOf(rows)) {
      await queue.send(sql, [change.tenant.id, JSON.stringify(batch)]);
      progress?.('Writing memberships', (done += batch.length), total);
    }
  };
  await writeTerms(
    `INSERT INTO memberships (organization_id, group_seq, user_seq, expires_at, reason)
     SELECT $1, group_seq, user_seq, expires, reason FROM ${TERMS}`,
    ({ before }) => !before,
  );
  await writeTerms(
    `UPDATE memberships m SET (expires_at, reason) = (v.expires, v.reason) FROM ${TERMS}
     WHERE m.organization_id = $1 AND m.group_seq = v.group_seq AND m.user_seq = v.user_seq`,
    ({ before }) => before !== undefined,
  );
}

/** In order of user: the foreign key and the triggers then visit each user's row once, not once a group. */
function* pairs(
  groups: PlannedGroup[],
  usersOf: (group: PlannedGroup) => number[],
): Generator<[number, number]> {
  const groupsOf = new Map<number, number[]>();
  for (const group of groups) {
    for (const user of usersOf(group)) {
      if (groupsOf.get(user)?.push(group.seq!) === undefined) groupsOf.set(user, [group.seq!]);
    }
  }
  for (const user of Float64Array.from(groupsOf.keys()).sort()) {
    for (const group of groupsOf.get(user)!) yield [group, user];
  }
}
