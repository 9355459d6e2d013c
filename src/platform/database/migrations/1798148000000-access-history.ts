import { SqlMigration } from './sql-migration.js';

/** What holds from the change `since` up to, but not at, the change `until`. Both are a `clock` of access_changes. */
const PERIOD = `organization_id integer NOT NULL, since timestamptz NOT NULL, until timestamptz NOT NULL DEFAULT 'infinity'`;

// The periods have no foreign keys and one index each, because an import writes one for every user and membership.
const TABLES = `
-- A transaction that wrote to the periods. clock is its directory_clock, or -infinity for the state in which the
-- records began. Machines are served a change only once it is committed, which for an import is much later.
CREATE TABLE access_changes (
  organization_id integer REFERENCES organizations ON DELETE CASCADE,
  clock timestamptz,
  committed_at timestamptz NOT NULL DEFAULT date_trunc('milliseconds', clock_timestamp()),
  actor text,
  PRIMARY KEY (organization_id, clock)
);
CREATE INDEX access_changes_by_time ON access_changes (organization_id, committed_at, clock);

CREATE TABLE user_periods (${PERIOD},
  seq bigint NOT NULL, id uuid NOT NULL, user_name text COLLATE "C" NOT NULL, display_name text NOT NULL,
  posix_name text NOT NULL, uid bigint NOT NULL, active boolean NOT NULL);
CREATE INDEX user_periods_by_user ON user_periods (organization_id, seq);

CREATE TABLE group_periods (${PERIOD}, seq bigint NOT NULL, id uuid NOT NULL, display_name text NOT NULL);
CREATE INDEX group_periods_by_group ON group_periods (organization_id, seq);

-- granted_at is the clock of the change that added the member. For a membership that is older than the records,
-- it is the time in the audit log, or NULL. origin says what began this period.
CREATE TABLE membership_periods (${PERIOD},
  user_seq bigint NOT NULL, group_seq bigint NOT NULL, granted_at timestamptz, granted_by text,
  expires_at timestamptz, reason text, origin text);
CREATE INDEX membership_periods_by_user ON membership_periods (organization_id, user_seq, group_seq);

CREATE TABLE machine_group_periods (${PERIOD},
  id uuid NOT NULL, name text NOT NULL, login uuid[] NOT NULL, sudo jsonb NOT NULL);
CREATE INDEX machine_group_periods_by_id ON machine_group_periods (organization_id, id);

-- Here since and until are plain times, because an enrolment does not lock the organization.
CREATE TABLE machine_periods (${PERIOD}, machine_group_id uuid NOT NULL, hostname text COLLATE "C" NOT NULL);
CREATE INDEX machine_periods_by_hostname ON machine_periods (hostname, machine_group_id);
`;

// The audit log names the grantor for certain only if its last record of the membership is the one that added it.
// Deleting and restoring (the records with "because") change no grant. Large imports, and all those of the first release,
// have no record for each membership. If such an import changed the user or the group later, it may have added them again.
const PRESENT_STATE = `
INSERT INTO access_changes (organization_id, clock) SELECT id, '-infinity' FROM organizations;
INSERT INTO user_periods
SELECT organization_id, '-infinity', 'infinity', seq, id, user_name, display_name, posix_name, uid, active FROM users;
INSERT INTO group_periods SELECT organization_id, '-infinity', 'infinity', seq, id, display_name FROM groups;
INSERT INTO machine_group_periods SELECT organization_id, '-infinity', 'infinity', id, name, login, sudo FROM machine_groups;
INSERT INTO machine_periods
SELECT g.organization_id, m.enrolled_at, 'infinity', g.id, m.hostname FROM machines m JOIN machine_groups g ON g.id = m.machine_group_id;

WITH last_record AS MATERIALIZED (
  SELECT DISTINCT ON (target_id, details ->> 'userId') target_id AS group_id, details ->> 'userId' AS user_id, id, action, at, actor_name
  FROM audit_events WHERE starts_with(action, 'membership.') AND NOT details ? 'because'
  ORDER BY target_id, details ->> 'userId', id DESC
), import_records AS MATERIALIZED (
  SELECT *, count(*) FILTER (WHERE action = 'directory.import') OVER (PARTITION BY organization_id ORDER BY id) AS import
  FROM (
    SELECT organization_id, id, action, target_id FROM audit_events
    WHERE action = 'directory.import' OR (details ->> 'via' = 'import' AND (starts_with(action, 'membership.')
      OR (action IN ('user.update', 'group.update') AND details ->> 'changes' ~ '(joins|leaves|adds|removes) ')))) e
), last_doubt AS MATERIALIZED (
  SELECT target_id, max(id) AS id FROM (
    SELECT *, bool_or(starts_with(action, 'membership.')) OVER (PARTITION BY organization_id, import) AS is_itemised
    FROM import_records) e
  WHERE NOT is_itemised GROUP BY target_id
), certain AS MATERIALIZED (
  SELECT u.seq AS user_seq, g.seq AS group_seq, r.at, r.actor_name
  FROM last_record r JOIN users u ON u.id::text = r.user_id JOIN groups g ON g.id::text = r.group_id
    LEFT JOIN last_doubt of_user ON of_user.target_id = r.user_id LEFT JOIN last_doubt of_group ON of_group.target_id = r.group_id
  WHERE r.action = 'membership.add' AND r.id > greatest(of_user.id, of_group.id, 0)
)
INSERT INTO membership_periods
SELECT organization_id, '-infinity', 'infinity', user_seq, group_seq, at, actor_name, expires_at, reason
FROM memberships LEFT JOIN certain USING (user_seq, group_seq) ORDER BY user_seq, group_seq;
`;

/** Rows are looked up one by one, and the plan is kept. So it must not be made for a table that is still tiny. */
const BY_INDEX = 'SET enable_seqscan = off SET jit = off';
/** Previews and rehearsals are rolled back, so they need no record. */
const IS_REAL = `current_setting('rollcall.rehearsal', true) IS DISTINCT FROM 'on'`;

const CHANGES = `
CREATE FUNCTION current_actor() RETURNS text LANGUAGE sql STABLE RETURN
  coalesce(nullif(current_setting('rollcall.actor', true), ''), 'database role ' || session_user::text);

-- Returns this transaction's directory_clock, after recording who makes the change.
CREATE FUNCTION access_change(organization integer) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE stamp timestamptz := directory_clock(organization);
BEGIN
  INSERT INTO access_changes (organization_id, clock, actor)
  SELECT id, stamp, current_actor() FROM organizations WHERE id = organization ON CONFLICT DO NOTHING;
  RETURN stamp;
END $$;

CREATE FUNCTION stamp_commit() RETURNS trigger LANGUAGE plpgsql ${BY_INDEX} AS $$
BEGIN
  UPDATE access_changes SET committed_at = DEFAULT WHERE organization_id = NEW.organization_id AND clock = NEW.clock;
  RETURN NULL;
END $$;
CREATE CONSTRAINT TRIGGER committing AFTER INSERT ON access_changes DEFERRABLE INITIALLY DEFERRED
  FOR EACH ROW EXECUTE FUNCTION stamp_commit();

CREATE FUNCTION delete_periods() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  ${['user', 'group', 'membership', 'machine_group', 'machine']
    .map((kind) => `DELETE FROM ${kind}_periods WHERE organization_id = OLD.id;`)
    .join('\n')}
  RETURN OLD;
END $$;
CREATE TRIGGER history BEFORE DELETE ON organizations FOR EACH ROW EXECUTE FUNCTION delete_periods();
`;

/** Ends the open period of each of these rows that is in the organization `organization`, at `stamp`. */
function endPeriods(periods: string, rows: string, key: string[]): string {
  const isSame = key.map((column) => `p.${column} = r.${column}`).join(' AND ');
  return `UPDATE ${periods} SET until = stamp WHERE ctid = ANY (ARRAY(
    SELECT (SELECT p.ctid FROM ${periods} p WHERE p.organization_id = organization AND ${isSame} AND p.until = 'infinity' LIMIT 1)
    FROM ${rows} r WHERE r.organization_id = organization));`;
}

/** A statement-level trigger that runs `body` for each organization in `rows`. */
function statementTrigger(table: string, event: string, rows: string, body: string): string {
  const name = `history_${event.toLowerCase()}`;
  const before = event === 'INSERT' ? '' : 'OLD TABLE AS old_rows';
  const after = event === 'DELETE' ? '' : 'NEW TABLE AS new_rows';
  return `
CREATE FUNCTION ${table}_${name}() RETURNS trigger LANGUAGE plpgsql ${BY_INDEX} AS $$
DECLARE
  organization integer;
  stamp timestamptz;
  actor text := current_actor();
BEGIN
  FOR organization IN SELECT DISTINCT organization_id FROM ${rows} r LOOP
    stamp := access_change(organization);
    ${body}
  END LOOP;
  RETURN NULL;
END $$;
CREATE TRIGGER ${name} AFTER ${event} ON ${table} REFERENCING ${before} ${after}
  FOR EACH STATEMENT WHEN (${IS_REAL}) EXECUTE FUNCTION ${table}_${name}();`;
}

/**
 * Keeps the periods of a table whose `columns` they copy. The first column is the key. Updates are recorded row by
 * row, because most of them only set a revision, and a row-level condition passes over those at no cost.
 */
function copyingTriggers(kind: string, columns: string[]): string {
  const [table, periods, key] = [`${kind}s`, `${kind}_periods`, columns.slice(0, 1)];
  const of = (row: string): string => columns.map((column) => `${row}.${column}`).join();
  const begin = (rows: string): string => `INSERT INTO ${periods} (organization_id, since, ${columns.join()})
    SELECT organization, stamp, ${of('r')} FROM ${rows} r WHERE r.organization_id = organization;`;
  return `
${statementTrigger(table, 'INSERT', 'new_rows', begin('new_rows'))}
${statementTrigger(table, 'DELETE', 'old_rows', endPeriods(periods, 'old_rows', key))}
CREATE FUNCTION ${table}_history_update() RETURNS trigger LANGUAGE plpgsql ${BY_INDEX} AS $$
DECLARE
  organization integer := OLD.organization_id;
  stamp timestamptz := access_change(organization);
BEGIN
  ${endPeriods(periods, '(SELECT OLD.*)', key)}
  ${begin('(SELECT NEW.*)')}
  RETURN NULL;
END $$;
CREATE TRIGGER history_update AFTER UPDATE ON ${table} FOR EACH ROW
  WHEN ((${of('OLD')}) IS DISTINCT FROM (${of('NEW')}) AND ${IS_REAL}) EXECUTE FUNCTION ${table}_history_update();`;
}

const MEMBERSHIP_KEY = ['user_seq', 'group_seq'];
const TERMS = 'organization_id, user_seq, group_seq, expires_at, reason';
const BEGIN_MEMBERSHIPS = `INSERT INTO membership_periods (${TERMS}, since, granted_at, granted_by, origin)`;

/** Begins a period for each of these memberships. Where `isContinued` holds for the row `r`, the grantor is kept. */
function continueMemberships(rows: string, isContinued: string, origin: string): string {
  return `${BEGIN_MEMBERSHIPS}
    SELECT ${TERMS}, stamp, CASE WHEN continued THEN earlier.granted_at ELSE stamp END,
      CASE WHEN continued THEN earlier.granted_by ELSE actor END, CASE WHEN continued THEN '${origin}' END
    FROM (SELECT r.*, ${isContinued} AS continued FROM ${rows} r WHERE r.organization_id = organization OFFSET 0) r
    LEFT JOIN LATERAL (
      SELECT granted_at, granted_by FROM membership_periods p
      WHERE continued AND p.organization_id = organization AND p.user_seq = r.user_seq AND p.group_seq = r.group_seq
      ORDER BY since DESC, until DESC LIMIT 1) earlier ON true;`;
}

const except = (rows: string, others: string): string =>
  `(SELECT ${TERMS} FROM ${rows} EXCEPT SELECT ${TERMS} FROM ${others})`;

// While a user or group is being restored, it is back in its table and still among deleted_entries.
const MEMBERSHIPS = [
  statementTrigger(
    'memberships',
    'INSERT',
    'new_rows',
    `DECLARE restored int8multirange := (
      SELECT range_agg(int8range(seq, seq + 1)) FROM (
        SELECT seq FROM deleted_entries WHERE organization_id = organization
        INTERSECT SELECT unnest(ARRAY[user_seq, group_seq]) FROM new_rows) seqs);
    BEGIN
      IF restored IS NULL THEN
        ${BEGIN_MEMBERSHIPS} SELECT ${TERMS}, stamp, stamp, actor, NULL FROM new_rows WHERE organization_id = organization;
      ELSE
        ${continueMemberships('new_rows', 'restored @> r.user_seq OR restored @> r.group_seq', 'restored')}
      END IF;
    END;`,
  ),
  statementTrigger(
    'memberships',
    'DELETE',
    'old_rows',
    endPeriods('membership_periods', 'old_rows', MEMBERSHIP_KEY),
  ),
  statementTrigger(
    'memberships',
    'UPDATE',
    `(${except('old_rows', 'new_rows')} UNION ALL ${except('new_rows', 'old_rows')})`,
    `${endPeriods('membership_periods', except('old_rows', 'new_rows'), MEMBERSHIP_KEY)}
    ${continueMemberships(
      except('new_rows', 'old_rows'),
      `EXISTS (SELECT FROM membership_periods p WHERE p.organization_id = organization AND p.user_seq = r.user_seq
         AND p.group_seq = r.group_seq AND p.until = stamp OFFSET 0)`,
      'changed',
    )}`,
  ),
];

const MACHINES = `
CREATE FUNCTION machines_history() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE stamp timestamptz := date_trunc('milliseconds', clock_timestamp());
BEGIN
  UPDATE machine_periods SET until = stamp
  WHERE hostname = OLD.hostname AND machine_group_id = OLD.machine_group_id AND until = 'infinity';
  INSERT INTO machine_periods
  SELECT organization_id, stamp, 'infinity', id, NEW.hostname FROM machine_groups WHERE id = NEW.machine_group_id;
  RETURN NULL;
END $$;
CREATE TRIGGER history AFTER INSERT OR DELETE ON machines FOR EACH ROW EXECUTE FUNCTION machines_history();
CREATE TRIGGER history_update AFTER UPDATE OF hostname, machine_group_id ON machines FOR EACH ROW
  WHEN ((OLD.hostname, OLD.machine_group_id) <> (NEW.hostname, NEW.machine_group_id)) EXECUTE FUNCTION machines_history();

CREATE TRIGGER truncated BEFORE TRUNCATE ON machine_groups EXECUTE FUNCTION refuse_untracked('Use DELETE.');
CREATE TRIGGER moved BEFORE UPDATE ON machine_groups FOR EACH ROW WHEN (OLD.organization_id <> NEW.organization_id)
  EXECUTE FUNCTION refuse_untracked('Leave organization_id as it is, or DELETE the row and INSERT another.');
`;

export class AccessHistory1798148000000 extends SqlMigration {
  protected readonly scripts: string[] = [
    TABLES,
    PRESENT_STATE,
    CHANGES,
    copyingTriggers('user', ['seq', 'id', 'user_name', 'display_name', 'posix_name', 'uid', 'active']),
    copyingTriggers('group', ['seq', 'id', 'display_name']),
    copyingTriggers('machine_group', ['id', 'name', 'login', 'sudo']),
    ...MEMBERSHIPS,
    MACHINES,
  ];
}
