const LIST_TABLE_TRIGGERS = ['added', 'removed', 'moved_from', 'moved_to', 'truncated'];
const RESOURCE_TABLE_TRIGGERS = ['stamp', 'changing', 'removed', 'moved', 'truncated'];

/** The tables that consumers are served from, each with the triggers that track its changes. */
const TRIGGERS: Record<string, string[]> = {
  scim_tokens: [],
  organizations: ['changing'],
  users: RESOURCE_TABLE_TRIGGERS,
  groups: [...RESOURCE_TABLE_TRIGGERS, 'came_or_went', 'identity_changed', 'record_change'],
  ssh_keys: LIST_TABLE_TRIGGERS,
  memberships: LIST_TABLE_TRIGGERS,
  machine_groups: ['changed'],
  lock_outs: ['changed'],
  revoked_keys: ['changed'],
};

/** A restore drops these foreign keys first and adds them last, so a missing one means that it has not finished. */
export const FOREIGN_KEYS: string[] = [
  'scim_tokens_organization',
  'users_organization',
  'groups_organization',
  'ssh_keys_user',
  'memberships_user',
  'memberships_group',
];

const TABLES = Object.keys(TRIGGERS);
const OIDS = TABLES.map((table) => `'${table}'::regclass`);
const REQUIRED_TRIGGERS = Object.values(TRIGGERS).flat();
/** By table, because another table's trigger of the same name must not make up for a missing one. */
const NAMES_BY_TABLE = Object.entries(TRIGGERS).map(
  ([table, names]) => `WHEN '${table}'::regclass THEN '{${names.join()}}'::name[]`,
);

/**
 * An SQL expression that is NULL while a required trigger or foreign key is missing, as during a restore.
 *
 * Otherwise it is a fingerprint of the tables and triggers, which changes when a table is replaced or rewritten, or
 * a trigger has been disabled. Rows may have changed untracked at such times, so cache keys include it.
 */
export const SCHEMA_STATE_SQL: string = `(
  SELECT concat_ws('.', sum(hashint8(oid::bigint # (xmin::text::bigint << 31))),
    ${OIDS.map((oid) => `pg_relation_filenode(${oid})::bigint`).join(' + ')})
  FROM pg_trigger WHERE tgrelid IN (${OIDS.join(', ')}) AND tgenabled IN ('O', 'A')
    AND tgname = ANY (CASE tgrelid ${NAMES_BY_TABLE.join(' ')} END)
  HAVING count(*) >= ${REQUIRED_TRIGGERS.length} AND ${FOREIGN_KEYS.length} = (
    SELECT count(*) FROM pg_constraint
    WHERE conname = ANY ('{${FOREIGN_KEYS.join()}}') AND conrelid IN (${OIDS.join(', ')})))`;

/**
 * Must run before a transaction's first query, because a snapshot does not stop a table from being replaced. The
 * lock timeout is shorter than PostgreSQL's deadlock check, so in a deadlock we give up and the restore goes on.
 */
export const LOCK_DIRECTORY_TABLES_SQL: string = `SET LOCAL lock_timeout = 500;
  LOCK ${TABLES.join(', ')} IN ACCESS SHARE MODE; SET LOCAL lock_timeout = DEFAULT`;

export const SCHEMA_NOT_WHOLE =
  "The database's schema is not whole: a restore is under way or has failed, or a trigger is switched off.";
