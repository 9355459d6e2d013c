import { SqlMigration } from './sql-migration.js';

// What users and groups had earlier is known only from the audit log. An import's record has its changes as text.
const PAST_VALUES = String.raw`
CREATE VIEW past_values AS
SELECT organization_id, split_part(action, '.', 1) AS kind, field, value, coalesce(details ->> 'uid', details ->> 'gid') AS holder
FROM audit_events, unnest('{uid,gid,posixName,displayName,home}'::text[]) field, LATERAL (SELECT coalesce(
  details #>> ARRAY[field, 'from'],
  CASE WHEN action LIKE '%.delete' THEN details ->> field END,
  CASE WHEN action = 'group.delete' AND field = 'displayName' THEN target_name END,
  CASE WHEN action = 'user.delete' AND field = 'home' THEN '/home/' || (details ->> 'posixName') END,
  substring(details ->> 'changes' FROM '(?:^|; )' || field || ' "?([^" ]+)"? →')) AS value) v
WHERE action IN ('user.update', 'user.delete', 'group.update', 'group.delete') AND value IS NOT NULL;
`;

// The allocator takes the lowest ids of posix_id_ranges that are neither in passed_posix_ids nor reserved.
const IDS = `
ALTER TABLE organizations
  ADD posix_id_ranges int8multirange NOT NULL DEFAULT '{[70000,100000),[1879048192,2147352576)}',
  ADD passed_posix_ids int8multirange NOT NULL DEFAULT '{}',
  ADD CONSTRAINT organizations_id_ranges CHECK (posix_id_ranges <@ int8range(1000, 2147483648));
UPDATE organizations SET posix_id_ranges = '{[100000,2147483648)}',
  passed_posix_ids = int8multirange(int8range(least(100000, next_posix_id), next_posix_id));
ALTER TABLE organizations DROP next_posix_id;

-- An id that was chosen by hand must never be allocated, whatever the ranges become.
CREATE OR REPLACE FUNCTION reserve_posix_ids(organization integer, ids bigint[]) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO reserved_posix_ids
  SELECT DISTINCT organization, id FROM unnest(ids) id
  WHERE NOT id <@ (SELECT passed_posix_ids FROM organizations o WHERE o.id = organization)
  ON CONFLICT DO NOTHING;
END $$;

SELECT reserve_posix_ids(organization_id, array_agg(id)) FROM (
  SELECT organization_id, unnest(ARRAY[uid, gid]) AS id FROM users
  UNION ALL SELECT organization_id, gid FROM groups
  UNION ALL SELECT organization_id, value::bigint FROM past_values WHERE field IN ('uid', 'gid') AND value ~ '^[0-9]{1,10}$'
) had GROUP BY organization_id;
`;

const NAMES = `
CREATE OR REPLACE FUNCTION is_posix_name(value text) RETURNS boolean LANGUAGE sql IMMUTABLE RETURN
  length(value) <= 32 AND value COLLATE "C" ~ '^[A-Za-z0-9_][A-Za-z0-9._-]*$' AND value COLLATE "C" ~ '[^0-9]';

-- The name whose default home is this folder or holds it, if any.
CREATE FUNCTION home_name(home text) RETURNS text LANGUAGE sql IMMUTABLE RETURN
  CASE WHEN starts_with(home, '/home/') THEN lower(split_part(ltrim(substr(home, 7), '/'), '/', 1) COLLATE "C") END;

-- Names that are never derived, in lower case: those that a user or a group had, and those of folders in /home.
-- holder is the UID or GID that had it, or 0 if that is not known.
CREATE TABLE retired_posix_names (
  organization_id integer CONSTRAINT retired_posix_names_organization REFERENCES organizations ON DELETE CASCADE,
  kind text,
  name text COLLATE "C",
  holder bigint,
  PRIMARY KEY (organization_id, kind, name, holder)
);

INSERT INTO retired_posix_names
SELECT * FROM (
  SELECT organization_id, 'home', home_name(home) AS name, uid FROM users WHERE home_name(home) <> fold_case(posix_name)
  UNION SELECT organization_id, CASE field WHEN 'home' THEN 'home' ELSE kind END,
    CASE field WHEN 'home' THEN home_name(value) ELSE fold_case(value) END,
    CASE WHEN holder ~ '^[0-9]+$' THEN holder::bigint ELSE 0 END
  FROM past_values WHERE field IN ('posixName', 'home') OR (kind, field) = ('group', 'displayName')
) had WHERE is_posix_name(name);
DROP VIEW past_values;

CREATE FUNCTION retire_posix_name(organization integer, kind text, name text, holder bigint) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO retired_posix_names SELECT organization, kind, fold_case(name), holder
  WHERE is_posix_name(fold_case(name)) ON CONFLICT DO NOTHING;
END $$;

CREATE FUNCTION retire_user_names() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF TG_OP <> 'INSERT' THEN
    PERFORM retire_posix_name(OLD.organization_id, 'user', OLD.posix_name, OLD.uid),
      retire_posix_name(OLD.organization_id, 'home', home_name(OLD.home), OLD.uid);
  END IF;
  IF home_name(NEW.home) <> fold_case(NEW.posix_name) THEN
    PERFORM retire_posix_name(NEW.organization_id, 'home', home_name(NEW.home), NEW.uid);
  END IF;
  RETURN NULL;
END $$;

CREATE FUNCTION retire_group_names() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM retire_posix_name(OLD.organization_id, 'group', name, OLD.gid)
  FROM unnest(ARRAY[OLD.posix_name, OLD.display_name]) name;
  RETURN NULL;
END $$;

CREATE TRIGGER odd_home AFTER INSERT ON users FOR EACH ROW
  WHEN (home_name(NEW.home) <> lower(NEW.posix_name)) EXECUTE FUNCTION retire_user_names();
CREATE TRIGGER names_left AFTER UPDATE OF posix_name, home ON users FOR EACH ROW
  WHEN ((OLD.posix_name, OLD.home) <> (NEW.posix_name, NEW.home)) EXECUTE FUNCTION retire_user_names();
CREATE TRIGGER names_freed AFTER DELETE ON users FOR EACH ROW EXECUTE FUNCTION retire_user_names();
CREATE TRIGGER names_left AFTER UPDATE OF posix_name, display_name ON groups FOR EACH ROW
  WHEN ((OLD.posix_name, OLD.display_name) <> (NEW.posix_name, NEW.display_name)) EXECUTE FUNCTION retire_group_names();
CREATE TRIGGER names_freed AFTER DELETE ON groups FOR EACH ROW EXECUTE FUNCTION retire_group_names();
`;

// A rename changes the meaning of no name in an access list, except of the one chosen as the new POSIX name.
const FORMER_NAMES = `
CREATE FUNCTION keep_former_names() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  had text[] := NEW.former_names || OLD.posix_name;
BEGIN
  IF fold_case(NEW.display_name) <> fold_case(OLD.display_name) THEN
    had := ARRAY(SELECT name FROM unnest(NEW.former_names) name WHERE fold_case(name) <> fold_case(NEW.display_name))
      || OLD.posix_name;
    -- A display name that meant another group was never this one's to keep.
    IF group_named(OLD.organization_id, OLD.display_name) = OLD.seq THEN had := had || OLD.display_name; END IF;
  END IF;
  NEW.former_names := ARRAY(
    SELECT name FROM (
      SELECT DISTINCT ON (fold_case(name)) name, place FROM unnest(had) WITH ORDINALITY AS had (name, place)
      WHERE fold_case(name) <> fold_case(NEW.posix_name) ORDER BY fold_case(name), place
    ) kept ORDER BY place);
  RETURN NEW;
END $$;

-- It runs for each group that an import adds, so it is planned once, and not for a table that is still tiny.
CREATE FUNCTION take_former_name() RETURNS trigger LANGUAGE plpgsql
SET plan_cache_mode = force_generic_plan SET enable_seqscan = off AS $$
DECLARE taken text := fold_case(NEW.posix_name);
BEGIN
  UPDATE groups SET former_names = ARRAY(SELECT name FROM unnest(former_names) name WHERE fold_case(name) <> taken)
  WHERE former_names <> '{}' AND organization_id = NEW.organization_id
    AND EXISTS (SELECT FROM unnest(former_names) name WHERE fold_case(name) = taken);
  RETURN NULL;
END $$;

-- Triggers fire in the order of their names, and "changing" must see what this one does.
CREATE TRIGGER before_renaming BEFORE UPDATE OF posix_name, display_name ON groups FOR EACH ROW
  WHEN ((OLD.posix_name, OLD.display_name) <> (NEW.posix_name, NEW.display_name)) EXECUTE FUNCTION keep_former_names();
CREATE TRIGGER name_chosen AFTER INSERT OR UPDATE OF posix_name ON groups FOR EACH ROW EXECUTE FUNCTION take_former_name();
`;

export class PosixIdentities1797811300000 extends SqlMigration {
  protected readonly scripts: string[] = [PAST_VALUES, IDS, NAMES, FORMER_NAMES];
}
