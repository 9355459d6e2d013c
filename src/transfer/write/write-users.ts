import type { Change } from '../../organizations/organization-changes.js';
import { DEFAULT_SHELL, defaultHome } from '../../posix/posix-rules.js';
import { defaultDisplayName } from '../../users/user-rules.js';
import { batchesOf, withProgress } from '../batches.js';
import type { Plan, PlannedUser } from '../plan/plan.js';
import type { Progress } from '../progress.js';

const COLUMNS =
  'user_name, display_name, given_name, family_name, email, external_id, active, posix_name, uid, gid, shell, home';
const VALUES = `"userName", "displayName", "givenName", "familyName", v.email, "externalId", v.active,
  "posixName", v.uid, v.gid, v.shell, v.home`;
const ROWS = `json_to_recordset($2) AS v (seq bigint, "userName" text, "displayName" text, "givenName" text,
  "familyName" text, email text, "externalId" text, active boolean, "posixName" text, uid bigint, gid bigint,
  shell text, home text)`;

/** Inserts the new users in the file's order, and gives each its `seq`. */
export async function createUsers(
  { tenant, manager }: Change,
  users: PlannedUser[],
  nextId: () => number,
  progress?: Progress,
): Promise<void> {
  for (const batch of withProgress(
    'Creating users',
    users.filter(({ isNew }) => isNew),
    progress,
  )) {
    const rows = batch.map(({ source: { values }, derivedPosixName }) => {
      const {
        posixName = derivedPosixName!,
        uid = nextId(),
        gid = uid,
        shell = DEFAULT_SHELL,
        home = defaultHome(posixName),
        active = true,
      } = values;
      const { userName, givenName, familyName, email, externalId } = values;
      const displayName = values.displayName ?? defaultDisplayName(values);
      return {
        userName,
        displayName,
        givenName,
        familyName,
        email,
        externalId,
        active,
        posixName,
        uid,
        gid,
        shell,
        home,
      };
    });
    const created = await manager.query<{ seq: number; uid: number }[]>(
      `INSERT INTO users (organization_id, ${COLUMNS}) SELECT $1, ${VALUES} FROM ${ROWS} RETURNING seq, uid`,
      [tenant.id, JSON.stringify(rows)],
    );
    const seqs = new Map(created.map(({ uid, seq }) => [uid, seq]));
    batch.forEach((user, at) => (user.seq = seqs.get(rows[at]!.uid)));
  }
}

export async function updateUsers(
  { tenant, manager }: Change,
  users: PlannedUser[],
  progress?: Progress,
): Promise<void> {
  for (const batch of withProgress(
    'Updating users',
    users.filter(({ update }) => update),
    progress,
  )) {
    await manager.query(
      `UPDATE users u SET (${COLUMNS}) = (${VALUES}) FROM ${ROWS} WHERE u.organization_id = $1 AND u.seq = v.seq`,
      [
        tenant.id,
        JSON.stringify(batch.map(({ update }) => ({ ...update, keys: undefined, groups: undefined }))),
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
  { tenant, manager }: Change,
  users: PlannedUser[],
  progress?: Progress,
): Promise<void> {
  const keyed = users.filter(
    ({ isNew, replacesKeys, source }) => replacesKeys || (isNew && source.keys?.length),
  );
  for (const batch of withProgress('Writing keys', keyed, progress)) {
    const removed = await manager.query<{ seq: number; line: string; id: string }[]>(
      `WITH removed AS (DELETE FROM ssh_keys WHERE organization_id = $1 AND user_seq = ANY ($2) RETURNING *)
       SELECT user_seq AS seq, line, id FROM removed`,
      [tenant.id, batch.filter(({ isNew }) => !isNew).map(({ seq }) => seq)],
    );
    const ids = new Map(removed.map(({ seq, line, id }) => [`${seq} ${line}`, id]));
    const rows = batch.flatMap(({ seq, isNew, source }) =>
      source.keys!.map((line, position) => ({
        seq,
        position,
        line,
        id: isNew ? undefined : ids.get(`${seq} ${line}`),
      })),
    );
    await manager.query(
      `INSERT INTO ssh_keys (organization_id, user_seq, position, line, id)
       SELECT $1, seq, position, line, coalesce(id, gen_random_uuid())
       FROM json_to_recordset($2) AS v (seq bigint, position integer, line text, id uuid)`,
      [tenant.id, JSON.stringify(rows)],
    );
  }
}
