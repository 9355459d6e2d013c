import { SqlMigration } from './sql-migration.js';

// Former names have no index, so looking names up one by one read every renamed group once for each name.
const GROUPS_NAMED = `
-- For each name in an access list, in the same order, the seq of the one group that it means, or NULL.
CREATE FUNCTION groups_named(organization integer, names text[]) RETURNS bigint[] LANGUAGE plpgsql STABLE AS $$
DECLARE
  by_former_name jsonb := (
    SELECT jsonb_object_agg(fold_case(former), seq ORDER BY seq DESC) FROM groups, unnest(former_names) former
    WHERE former_names <> '{}' AND organization_id = organization);
BEGIN
  RETURN ARRAY(
    SELECT coalesce(
      (SELECT seq FROM groups WHERE fold_case(posix_name) = folded COLLATE "C" AND organization_id = organization),
      (by_former_name ->> folded)::bigint,
      (SELECT seq FROM groups WHERE fold_case(display_name) = folded COLLATE "C" AND organization_id = organization))
    FROM unnest(ARRAY(SELECT fold_case(name) FROM unnest(names) name)) folded);
END $$;

CREATE OR REPLACE FUNCTION group_named(organization integer, name text) RETURNS bigint LANGUAGE plpgsql STABLE AS $$
BEGIN
  RETURN (groups_named(organization, ARRAY[name]))[1];
END $$;
`;

// A group's modified_at also moves when a member changes, which a limited token may not be allowed to see.
const GROUP_CHANGES = `
-- When a group's own attributes last changed, or when the group was deleted.
CREATE TABLE group_changes (
  organization_id integer NOT NULL REFERENCES organizations ON DELETE CASCADE,
  group_id uuid NOT NULL,
  modified_at timestamptz(3) NOT NULL,
  revision bigint NOT NULL,
  PRIMARY KEY (organization_id, group_id)
);

-- These keep the times that limited tokens have already been served from going back.
INSERT INTO group_changes SELECT organization_id, id, modified_at, revision FROM groups;
INSERT INTO group_changes
SELECT o.id, unnest(t.group_ids), o.changed_at, o.version FROM scim_tokens t JOIN organizations o ON o.id = t.organization_id
ON CONFLICT DO NOTHING;

CREATE FUNCTION record_group_change() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE stamp timestamptz;
BEGIN
  IF (NEW.id, NEW.display_name, NEW.posix_name, NEW.gid, NEW.created_at)
    IS NOT DISTINCT FROM (OLD.id, OLD.display_name, OLD.posix_name, OLD.gid, OLD.created_at) THEN RETURN NULL; END IF;
  stamp := directory_clock(OLD.organization_id);
  INSERT INTO group_changes
  SELECT DISTINCT o.id, changed, stamp, drawn_version(o.id) FROM organizations o, unnest(ARRAY[OLD.id, NEW.id]) changed
  WHERE o.id = OLD.organization_id AND changed IS NOT NULL
  ON CONFLICT (organization_id, group_id) DO UPDATE SET modified_at = excluded.modified_at, revision = excluded.revision;
  RETURN NULL;
END $$;
CREATE TRIGGER record_change AFTER UPDATE OF id, display_name, posix_name, gid, created_at OR DELETE ON groups
  FOR EACH ROW EXECUTE FUNCTION record_group_change();
`;

export class GroupLookups1798144000000 extends SqlMigration {
  protected readonly scripts: string[] = [GROUPS_NAMED, GROUP_CHANGES];
}
