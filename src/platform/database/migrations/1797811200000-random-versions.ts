import { SqlMigration } from './sql-migration.js';

// A stored row's first revision is the number in its ETag, which therefore stays as it was.
const COLUMNS = `
DROP TRIGGER removed ON users;
DROP TRIGGER removed ON groups;
DROP TRIGGER changing ON users;
DROP TRIGGER changing ON groups;
DROP FUNCTION record_removal;
DROP TABLE removals;

ALTER TABLE organizations ADD version bigint NOT NULL DEFAULT 0;
ALTER TABLE scim_walks ADD total integer NOT NULL DEFAULT 0;
ALTER TABLE scim_tokens ADD group_ids uuid[];
ALTER TABLE groups ADD former_names text[] NOT NULL DEFAULT '{}';
CREATE INDEX groups_renamed ON groups (seq, organization_id) WHERE former_names <> '{}';
${['users', 'groups']
  .map(
    (table) => `
ALTER TABLE ${table} ADD revision bigint NOT NULL DEFAULT 0;
ALTER TABLE ${table} ALTER revision TYPE bigint USING date_part('epoch', modified_at) * 1000;`,
  )
  .join('')}
`;

// Caches rest on two random numbers, which no clock, restore or hand-written value can bring back with other
// content: the organization's version, drawn by each transaction that changes its directory, and each user's
// and group's revision, which is the version that last changed its served form.
const VERSIONS = `
CREATE FUNCTION draw_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- 53 bits, which a JavaScript number holds. Not random(), which setseed() makes repeat.
  NEW.version := uuid_hash_extended(gen_random_uuid(), 0) & 9007199254740991;
  RETURN NEW;
END $$;
CREATE TRIGGER changing BEFORE INSERT OR UPDATE OF changed_at, version ON organizations
  FOR EACH ROW EXECUTE FUNCTION draw_version();
UPDATE organizations SET version = 0;

-- The time of this transaction's changes. Its first call locks the organization, draws its version and
-- moves its clock forward, so the times of one organization's changes are distinct and in commit order.
CREATE OR REPLACE FUNCTION directory_clock(organization integer) RETURNS timestamptz LANGUAGE plpgsql AS $$
DECLARE
  stamp timestamptz := nullif(current_setting('rollcall.clock_' || organization, true), '')::timestamptz;
  drawn bigint;
BEGIN
  IF stamp IS NULL THEN
    UPDATE organizations
    SET changed_at = greatest(changed_at + interval '1 millisecond', date_trunc('milliseconds', clock_timestamp()))
    WHERE id = organization RETURNING changed_at, version INTO stamp, drawn;
    PERFORM set_config('rollcall.clock_' || organization, to_json(stamp) #>> '{}', true),
      set_config('rollcall.version_' || organization, coalesce(drawn, 0)::text, true);
  END IF;
  RETURN stamp;
END $$;

-- The version that directory_clock drew for this transaction.
CREATE FUNCTION drawn_version(organization integer) RETURNS bigint LANGUAGE sql STABLE RETURN
  current_setting('rollcall.version_' || organization::text)::bigint;
${['users', 'groups']
  .map(
    (table) => `
CREATE OR REPLACE FUNCTION touch_${table}(organization integer, seqs bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  stamp timestamptz := directory_clock(organization);
  drawn bigint := drawn_version(organization);
BEGIN
  -- Set only for work that is then rolled back.
  IF current_setting('rollcall.rehearsal', true) = 'on' THEN RETURN; END IF;
  UPDATE ${table} SET modified_at = stamp, revision = drawn
  WHERE organization_id = organization AND seq = ANY (seqs) AND revision <> drawn;
END $$;`,
  )
  .join('')}

CREATE OR REPLACE FUNCTION stamp_created() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.modified_at := directory_clock(NEW.organization_id);
  NEW.created_at := NEW.modified_at;
  NEW.revision := drawn_version(NEW.organization_id);
  RETURN NEW;
END $$;

CREATE OR REPLACE FUNCTION user_changing() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE served users := NEW;
BEGIN
  served.role := OLD.role;
  IF served IS NOT DISTINCT FROM OLD THEN RETURN NEW; END IF;
  NEW.modified_at := directory_clock(NEW.organization_id);
  NEW.revision := drawn_version(NEW.organization_id);
  IF (NEW.uid, NEW.gid) <> (OLD.uid, OLD.gid) THEN
    PERFORM reserve_posix_ids(NEW.organization_id, ARRAY[NEW.uid, NEW.gid]);
  END IF;
  IF (NEW.id, NEW.display_name, NEW.posix_name, NEW.active) <> (OLD.id, OLD.display_name, OLD.posix_name, OLD.active) THEN
    PERFORM touch_groups(NEW.organization_id, ARRAY(SELECT group_seq FROM memberships WHERE user_seq = NEW.seq));
  END IF;
  IF OLD.active AND NOT NEW.active THEN
    -- Enabling the user again must not revive their old sessions and links.
    WITH account AS (UPDATE accounts SET session_epoch = session_epoch + 1 WHERE user_id = NEW.id RETURNING id)
    DELETE FROM password_links WHERE account_id IN (SELECT id FROM account);
  END IF;
  RETURN NEW;
END $$;

CREATE OR REPLACE FUNCTION group_changing() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF NEW IS NOT DISTINCT FROM OLD THEN RETURN NEW; END IF;
  NEW.modified_at := directory_clock(NEW.organization_id);
  NEW.revision := drawn_version(NEW.organization_id);
  -- Members show the id and the display name, and are selected by any name.
  IF (NEW.id, NEW.display_name, NEW.posix_name, NEW.former_names) <> (OLD.id, OLD.display_name, OLD.posix_name, OLD.former_names) THEN
    PERFORM touch_users(NEW.organization_id, ARRAY(SELECT user_seq FROM memberships WHERE group_seq = NEW.seq));
  END IF;
  RETURN NEW;
END $$;

CREATE FUNCTION rows_removed() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM directory_clock(organization_id) FROM removed GROUP BY organization_id;
  RETURN NULL;
END $$;

CREATE FUNCTION refuse_untracked() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE 'Rollcall cannot tell its consumers of this % of %', TG_OP, TG_TABLE_NAME USING HINT = TG_ARGV[0];
END $$;
${[
  ['users', 'user'],
  ['groups', 'group'],
]
  .map(
    ([table, kind]) => `
-- Passed over only when another trigger touches the row.
CREATE TRIGGER changing BEFORE UPDATE ON ${table} FOR EACH ROW
  WHEN (OLD.revision = NEW.revision OR pg_trigger_depth() = 0) EXECUTE FUNCTION ${kind}_changing();
CREATE TRIGGER removed AFTER DELETE ON ${table} REFERENCING OLD TABLE AS removed EXECUTE FUNCTION rows_removed();
CREATE TRIGGER moved BEFORE UPDATE ON ${table} FOR EACH ROW
  WHEN (OLD.organization_id <> NEW.organization_id OR OLD.seq <> NEW.seq)
  EXECUTE FUNCTION refuse_untracked('Leave organization_id and seq as they are, or DELETE the row and INSERT another.');`,
  )
  .join('')}
${['users', 'groups', 'ssh_keys', 'memberships']
  .map(
    (table) => `
CREATE TRIGGER truncated BEFORE TRUNCATE ON ${table} EXECUTE FUNCTION refuse_untracked('Use DELETE.');`,
  )
  .join('')}
`;

const GROUP_NAMES = `
-- The seq of the one group that a name in an access list means, if any.
CREATE FUNCTION group_named(organization integer, name text) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
DECLARE folded text := fold_case(name);
BEGIN
  RETURN coalesce(
    (SELECT seq FROM groups WHERE fold_case(posix_name) = folded COLLATE "C" AND organization_id = organization),
    (SELECT min(seq) FROM groups, unnest(former_names) former
     WHERE former_names <> '{}' AND organization_id = organization AND fold_case(former) = folded),
    (SELECT seq FROM groups WHERE fold_case(display_name) = folded COLLATE "C" AND organization_id = organization));
END $$;
`;

export class RandomVersions1797811200000 extends SqlMigration {
  protected readonly scripts: string[] = [COLUMNS, VERSIONS, GROUP_NAMES];
}
