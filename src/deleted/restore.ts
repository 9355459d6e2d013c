import { withConflicts } from '../platform/database/database-errors.js';
import { Conflict } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import { type DeletedEntry, USER_TABLES } from './deleted-entry.entity.js';

/** Each unique value: its constraint, its field in the API, its words, and its SQL for a row. */
const UNIQUE: Record<DeletedEntry['kind'], [string, string, string, (row: string) => string][]> = {
  user: [
    ['users_user_name', 'userName', 'userName', (row) => `fold_case(${row}.user_name)`],
    ['users_posix_name', 'posix.username', 'POSIX username', (row) => `fold_case(${row}.posix_name)`],
    ['users_uid', 'posix.uid', 'UID', (row) => `${row}.uid`],
  ],
  group: [
    ['groups_display_name', 'displayName', 'displayName', (row) => `fold_case(${row}.display_name)`],
    ['groups_posix_name', 'posix.name', 'POSIX name', (row) => `fold_case(${row}.posix_name)`],
    ['groups_gid', 'posix.gid', 'GID', (row) => `${row}.gid`],
  ],
};

/** The entries `d` with the ids in `$1`, each with its row `r`. */
function rowsSql(kind: DeletedEntry['kind']): string {
  return `deleted_entries d JOIN jsonb_populate_record(NULL::${kind}s, d.record) r ON d.id = ANY ($1)`;
}

/** Puts users and groups back as they were, with the memberships whose other side is there too. */
export async function restoreEntries(change: Change, entries: DeletedEntry[]): Promise<void> {
  const { tenant, manager } = change;
  const idsOf = (kind: DeletedEntry['kind']): string[] =>
    entries.filter((entry) => entry.kind === kind).map(({ id }) => id);

  // One by one, since each group that comes back changes what names mean.
  for (const id of idsOf('group')) {
    await refuseClashes(change, 'group', [id]);
    await yieldNames(change, id);
    await insertRows(change, 'group', [id]);
  }
  const userIds = idsOf('user');
  await refuseClashes(change, 'user', userIds);
  await insertRows(change, 'user', userIds);
  for (const table of USER_TABLES) {
    await manager.query(
      `INSERT INTO ${table} SELECT t.* FROM deleted_entries d, jsonb_populate_recordset(NULL::${table}, d.belongings -> '${table}') t
       WHERE d.id = ANY ($1) ON CONFLICT DO NOTHING`,
      [userIds],
    );
  }
  await manager.query(
    `WITH moved AS (
       DELETE FROM deleted_memberships m WHERE (user_seq = ANY ($2) OR group_seq = ANY ($2))
         AND EXISTS (SELECT FROM users WHERE organization_id = $1 AND seq = m.user_seq)
         AND EXISTS (SELECT FROM groups WHERE organization_id = $1 AND seq = m.group_seq) RETURNING *)
     INSERT INTO memberships (organization_id, group_seq, user_seq) SELECT $1, group_seq, user_seq FROM moved`,
    [tenant.id, entries.map(({ seq }) => seq)],
  );
}

async function refuseClashes({ manager }: Change, kind: DeletedEntry['kind'], ids: string[]): Promise<void> {
  for (const [, field, words, valueOf] of UNIQUE[kind]) {
    const [clash] = await manager.query<{ name: string; holder: string }[]>(
      `SELECT d.name, live.${kind === 'user' ? 'user_name' : 'display_name'} AS holder FROM ${rowsSql(kind)}
       JOIN ${kind}s live ON live.organization_id = d.organization_id AND ${valueOf('live')} = ${valueOf('r')} LIMIT 1`,
      [ids],
    );
    if (clash) {
      throw new Conflict(
        field,
        `${clash.name} cannot be restored: the ${kind} ${clash.holder} now has the same ${words}.`,
      );
    }
  }
}

/**
 * A name that has come to mean another group stays that group's. So the deleted one gives up
 * such a former name, and cannot come back with such a POSIX name.
 */
async function yieldNames({ tenant, manager }: Change, id: string): Promise<void> {
  const lost = await manager.query<{ group: string; name: string; isPosix: boolean; holder: string }[]>(
    `SELECT d.name AS "group", own.name, own.name = r.posix_name AS "isPosix", live.display_name AS holder
     FROM ${rowsSql('group')} CROSS JOIN unnest(r.former_names || r.posix_name) own (name)
     JOIN groups live ON live.organization_id = $2 AND live.seq = (SELECT group_named($2, own.name))
     WHERE fold_case(own.name) <> ALL (d.shadowed_names) OR fold_case(own.name) IN (
       SELECT fold_case(name) FROM unnest(live.former_names || live.posix_name) name)`,
    [[id], tenant.id],
  );
  const clash = lost.find(({ isPosix }) => isPosix);
  if (clash) {
    const { group, name, holder } = clash;
    throw new Conflict(
      'posix.name',
      `${group} cannot be restored: its POSIX name ${name} now means the group ${holder}.`,
    );
  }
  await manager.query(
    `UPDATE deleted_entries SET record = jsonb_set(record, '{former_names}', (record -> 'former_names') - $2::text[])
     WHERE id = $1`,
    [id, lost.map(({ name }) => name)],
  );
}

async function insertRows({ manager }: Change, kind: DeletedEntry['kind'], ids: string[]): Promise<void> {
  const amongThemselves = UNIQUE[kind].map(([constraint, field, words]) => [
    constraint,
    [field, `Two of these ${kind}s have the same ${words}. Restore one of them.`],
  ]);
  await withConflicts(
    manager.query(`INSERT INTO ${kind}s SELECT r.* FROM ${rowsSql(kind)}`, [ids]),
    Object.fromEntries(amongThemselves) as Record<string, [string, string]>,
  );
  // A trigger has stamped them as new.
  await manager.query(
    `UPDATE ${kind}s live SET created_at = r.created_at FROM ${rowsSql(kind)} WHERE live.id = d.id`,
    [ids],
  );
}
