import { withConflicts } from '../platform/database/database-errors.js';
import { Conflict } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import { type DeletedEntry, USER_TABLES } from './deleted-entry.entity.js';
import { restoreMemberships } from './move-memberships.js';

interface UniqueValue {
  constraint: string;
  /** Its path in the admin API. */
  field: string;
  /** What a message calls it. */
  label: string;
  /** SQL for the value in the row with this alias. */
  sql: (row: string) => string;
}

const folded =
  (column: string) =>
  (row: string): string =>
    `fold_case(${row}.${column})`;

const UNIQUE_VALUES: Record<DeletedEntry['kind'], UniqueValue[]> = {
  user: [
    { constraint: 'users_user_name', field: 'userName', label: 'username', sql: folded('user_name') },
    {
      constraint: 'users_posix_name',
      field: 'posix.username',
      label: 'POSIX name',
      sql: folded('posix_name'),
    },
    { constraint: 'users_uid', field: 'posix.uid', label: 'UID', sql: (row) => `${row}.uid` },
  ],
  group: [
    { constraint: 'groups_display_name', field: 'displayName', label: 'name', sql: folded('display_name') },
    { constraint: 'groups_posix_name', field: 'posix.name', label: 'POSIX name', sql: folded('posix_name') },
    { constraint: 'groups_gid', field: 'posix.gid', label: 'GID', sql: (row) => `${row}.gid` },
  ],
};

/** A FROM clause for the entries `d` whose ids are in `$1`, each joined to its archived row `r`. */
function archivedRowsSql(kind: DeletedEntry['kind']): string {
  return `deleted_entries d JOIN jsonb_populate_record(NULL::${kind}s, d.record) r ON d.id = ANY ($1)`;
}

/** Puts users and groups back as they were, with their keys and memberships. */
export async function restoreEntries(change: Change, entries: DeletedEntry[]): Promise<void> {
  const { manager } = change;
  const idsOf = (kind: DeletedEntry['kind']): string[] =>
    entries.filter((entry) => entry.kind === kind).map(({ id }) => id);

  // Groups are restored one by one, because each can take a name that the next one also had.
  for (const id of idsOf('group')) {
    await refuseClashes(change, 'group', [id]);
    await giveUpTakenNames(change, id);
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
  await restoreMemberships(
    change,
    entries.map(({ seq }) => seq),
  );
}

async function refuseClashes({ manager }: Change, kind: DeletedEntry['kind'], ids: string[]): Promise<void> {
  for (const { field, label, sql } of UNIQUE_VALUES[kind]) {
    const [clash] = await manager.query<{ name: string; holder: string }[]>(
      `SELECT d.name, live.${kind === 'user' ? 'user_name' : 'display_name'} AS holder FROM ${archivedRowsSql(kind)}
       JOIN ${kind}s live ON live.organization_id = d.organization_id AND ${sql('live')} = ${sql('r')} LIMIT 1`,
      [ids],
    );
    if (clash) {
      throw new Conflict(
        field,
        `${clash.name} cannot be restored: the ${kind} ${clash.holder} now has the same ${label}. Change or delete that ${kind} first.`,
      );
    }
  }
}

/**
 * Handles the names of a deleted group that another group has taken since. Such a former name is dropped, and such a
 * POSIX name prevents the restore. A name in `shadowed_names` does not count as taken: the other group already had it
 * as its display name before the deletion.
 */
async function giveUpTakenNames({ tenant, manager }: Change, id: string): Promise<void> {
  const taken = await manager.query<{ group: string; name: string; isPosix: boolean; holder: string }[]>(
    `SELECT d.name AS "group", own.name, own.name = r.posix_name AS "isPosix", live.display_name AS holder
     FROM ${archivedRowsSql('group')} CROSS JOIN unnest(r.former_names || r.posix_name) own (name)
     JOIN groups live ON live.organization_id = $2 AND live.seq = (SELECT group_named($2, own.name))
     WHERE fold_case(own.name) <> ALL (d.shadowed_names) OR fold_case(own.name) IN (
       SELECT fold_case(name) FROM unnest(live.former_names || live.posix_name) name)`,
    [[id], tenant.id],
  );
  const clash = taken.find(({ isPosix }) => isPosix);
  if (clash) {
    const { group, name, holder } = clash;
    throw new Conflict(
      'posix.name',
      `${group} cannot be restored: its POSIX name ${name} now means the group ${holder}. Free that name first.`,
    );
  }
  await manager.query(
    `UPDATE deleted_entries SET record = jsonb_set(record, '{former_names}', (record -> 'former_names') - $2::text[])
     WHERE id = $1`,
    [id, taken.map(({ name }) => name)],
  );
}

async function insertRows({ manager }: Change, kind: DeletedEntry['kind'], ids: string[]): Promise<void> {
  const clashesWithEachOther = UNIQUE_VALUES[kind].map(({ constraint, field, label }) => [
    constraint,
    [field, `Two of these ${kind}s have the same ${label}. Restore only one of them.`],
  ]);
  await withConflicts(
    manager.query(`INSERT INTO ${kind}s SELECT r.* FROM ${archivedRowsSql(kind)}`, [ids]),
    Object.fromEntries(clashesWithEachOther) as Record<string, [string, string]>,
  );
  // The insert trigger has set created_at to the present, so put the original time back.
  await manager.query(
    `UPDATE ${kind}s live SET created_at = r.created_at FROM ${archivedRowsSql(kind)} WHERE live.id = d.id`,
    [ids],
  );
}
