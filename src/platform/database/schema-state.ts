const TRACKED_LIST = ['added', 'removed', 'moved_from', 'moved_to', 'truncated'];
const TRACKED_ROW = ['stamp', 'changing', 'removed', 'moved', 'truncated'];

/** The tables that consumers are served from, and the triggers without which a change would go unnoticed. */
const TRIGGERS: Record<string, string[]> = {
  scim_tokens: [],
  organizations: ['changing'],
  users: TRACKED_ROW,
  groups: [...TRACKED_ROW, 'came_or_went', 'identity_changed', 'record_change'],
  ssh_keys: TRACKED_LIST,
  memberships: TRACKED_LIST,
  machine_groups: ['changed'],
  lock_outs: ['changed'],
  revoked_keys: ['changed'],
};

/** A restore drops these first, and adds them last. */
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
const NEEDED = Object.values(TRIGGERS).flat();

/**
 * NULL unless the schema is whole, which it is not while a restore fills the tables. Otherwise a text that differs
 * after the tables were replaced or rewritten, or a trigger was off: rows may then have changed unnoticed.
 */
export const SCHEMA_STATE_SQL: string = `(
  SELECT concat_ws('.', sum(hashint8(oid::bigint # (xmin::text::bigint << 31))),
    ${OIDS.map((oid) => `pg_relation_filenode(${oid})::bigint`).join(' + ')})
  FROM pg_trigger WHERE tgrelid IN (${OIDS.join(', ')}) AND tgenabled IN ('O', 'A')
    AND tgname = ANY ('{${[...new Set(NEEDED)].join()}}')
  HAVING count(*) >= ${NEEDED.length} AND ${FOREIGN_KEYS.length} = (
    SELECT count(*) FROM pg_constraint
    WHERE conname = ANY ('{${FOREIGN_KEYS.join()}}') AND conrelid IN (${OIDS.join(', ')})))`;

/**
 * Comes before a transaction's first query, since a snapshot does not protect from a table being replaced. It gives
 * way sooner than PostgreSQL looks for deadlocks, so that a restore is never the one to be cancelled.
 */
export const HOLD_SCHEMA_SQL: string = `SET LOCAL lock_timeout = 500;
  LOCK ${TABLES.join(', ')} IN ACCESS SHARE MODE; SET LOCAL lock_timeout = DEFAULT`;

export const SCHEMA_NOT_WHOLE =
  "The database's schema is not whole: a restore is under way or has failed, or a trigger is switched off.";
