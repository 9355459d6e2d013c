import { randomUUID } from 'node:crypto';
import type { Change } from '../../organizations/organization-changes.js';
import { defaultHomes } from '../../posix/posix-names.js';
import { DEFAULT_SHELL, defaultHome } from '../../posix/posix-rules.js';
import { defaultDisplayName } from '../../users/user-rules.js';
import { batchesOf, withProgress } from '../batches.js';
import type { NeededIds } from '../plan/needed-ids.js';
import type { Plan, PlannedUser } from '../plan/plan.js';
import type { Progress } from '../progress.js';

import { StatementQueue } from './statement-queue.js';

const COLUMNS =
  'user_name, display_name, given_name, family_name, email, external_id, active, posix_name, uid, gid, shell, home, expires_at';
const VALUES = `"userName", "displayName", "givenName", "familyName", v.email, "externalId", v.active,
  "posixName", v.uid, v.gid, v.shell, v.home, v.expires`;
const ROWS = `json_to_recordset($2) AS v (seq bigint, "userName" text, "displayName" text, "givenName" text,
  "familyName" text, email text, "externalId" text, active boolean, "posixName" text, uid bigint, gid bigint,
  shell text, home text, expires timestamptz)`;

/** Inserts the new users in the file's order, and gives each its `seq`. */
export async function createUsers(
  { tenant, manager }: Change,
  users: PlannedUser[],
  ids: Pick<NeededIds, 'groupGids'> & { next: () => number },
  progress?: Progress,
): Promise<void> {
  const queue = new StatementQueue(manager);
  for (const batch of withProgress(
    'Creating users',
    users.filter(({ isNew }) => isNew),
    progress,
  )) {
    const withoutHome = batch.flatMap(({ source: { values } }) =>
      values.posixName && !values.home ? [values] : [],
    );
    if (withoutHome.length > 0) await queue.end();
    const homes =
      withoutHome.length === 0
        ? []
        : await defaultHomes(manager, tenant.id, withoutHome as { posixName: string }[]);
    homes.reverse();
    const rows = batch.map(({ source: { values }, derivedPosixName }) => {
      const {
        posixName = derivedPosixName!,
        uid = ids.next(),
        shell = DEFAULT_SHELL,
        active = true,
      } = values;
      return {
        ...values,
        displayName: values.displayName ?? defaultDisplayName(values),
        active,
        posixName,
        uid,
        gid: values.gid ?? (ids.groupGids.has(uid) ? ids.next() : uid),
        shell,
        home: values.home ?? (derivedPosixName ? defaultHome(posixName) : homes.pop()),
      };
    });
    await queue.send<{ seq: number; uid: number }>(
      `INSERT INTO users (organization_id, ${COLUMNS}) SELECT $1, ${VALUES} FROM ${ROWS} RETURNING seq, uid`,
      [tenant.id, JSON.stringify(rows)],
      (created) => {
        const seqs = new Map(created.map(({ uid, seq }) => [uid, seq]));
        batch.forEach((user, at) => (user.seq = seqs.get(rows[at]!.uid)));
      },
    );
  }
  await queue.end();
}

export async function updateUsers(
  { tenant, manager }: Change,
  users: PlannedUser[],
  progress?: Progress,
): Promise<void> {
  const rounds: PlannedUser[][] = [];
  for (const user of users) if (user.update) (rounds[user.round ?? 0] ??= []).push(user);
  for (const round of rounds.filter(Boolean))
    for (const batch of withProgress('Updating users', round, progress)) {
      await manager.query(
        `UPDATE users u SET (${COLUMNS}) = (${VALUES}) FROM ${ROWS} WHERE u.organization_id = $1 AND u.seq = v.seq`,
        [
          tenant.id,
          JSON.stringify(
            batch.map(({ update }) => ({
              ...update,
              keys: undefined,
              groups: undefined,
              sourceIds: undefined,
            })),
          ),
        ],
      );
    }
}

export async function deactivateUsers({ tenant, manager }: Change, missing: Plan['missing']): Promise<void> {
  for (const batch of batchesOf(missing)) {
    await manager.query('UPDATE users SET active = false WHERE organization_id = $1 AND seq = ANY ($2)', [
      tenant.id,
      batch.map(({ seq }) => seq),
    ]);
  }
}

/** A key that stays keeps its id. */
export async function writeKeys(
  { tenant }: Change,
  queue: StatementQueue,
  users: PlannedUser[],
  progress?: Progress,
): Promise<void> {
  const keyed = users.filter(({ isNew, keys }) => keys && (!isNew || keys.length > 0));
  for (const batch of withProgress('Writing keys', keyed, progress)) {
    const stored = batch.filter(({ isNew }) => !isNew).map(({ seq }) => seq);
    const ids = new Map<string, string>();
    if (stored.length > 0) {
      await queue.send<{ seq: number; line: string; id: string }>(
        `WITH removed AS (DELETE FROM ssh_keys WHERE organization_id = $1 AND user_seq = ANY ($2) RETURNING *)
         SELECT user_seq AS seq, line, id FROM removed`,
        [tenant.id, stored],
        (removed) => removed.forEach(({ seq, line, id }) => ids.set(`${seq} ${line}`, id)),
      );
      await queue.end();
    }
    const rows = batch.flatMap(({ seq, isNew, keys }) =>
      keys!.map((line, position) => ({
        seq,
        position,
        line,
        id: (isNew ? undefined : ids.get(`${seq} ${line}`)) ?? randomUUID(),
      })),
    );
    await queue.send(
      `INSERT INTO ssh_keys (organization_id, user_seq, position, line, id)
       SELECT $1, seq, position, line, id
       FROM json_to_recordset($2) AS v (seq bigint, position integer, line text, id uuid)`,
      [tenant.id, JSON.stringify(rows)],
    );
  }
}

/** A user has one id of each kind, so a new one replaces the old. */
export async function writeSourceIds(
  { tenant }: Change,
  queue: StatementQueue,
  users: PlannedUser[],
): Promise<void> {
  const pairs = 'unnest($2::bigint[], $3::text[]) AS v (seq, id)';
  const write = async (sql: string, some: PlannedUser[]): Promise<void> => {
    for (const batch of batchesOf(some)) {
      await queue.send(sql, [tenant.id, batch.map(({ seq }) => seq), batch.map(({ sourceId }) => sourceId)]);
    }
  };
  const linked = users.filter(({ sourceId }) => sourceId !== undefined);
  await write(
    `DELETE FROM user_source_ids USING ${pairs}
     WHERE organization_id = $1 AND user_seq = seq AND split_part(source_id, ':', 1) = split_part(id, ':', 1)`,
    linked.filter(({ isNew }) => !isNew),
  );
  await write(
    `INSERT INTO user_source_ids (organization_id, user_seq, source_id) SELECT $1, seq, id FROM ${pairs}`,
    linked,
  );
}
