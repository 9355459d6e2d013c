import { SqlMigration } from './sql-migration.js';

const COLUMNS = `
ALTER TABLE memberships ADD expires_at timestamptz(3), ADD reason text,
  ADD CONSTRAINT memberships_expires_at CHECK (expires_at >= '0001-01-01Z' AND expires_at < '10000-01-01Z'),
  ADD CONSTRAINT memberships_reason CHECK (is_plain_text(reason, 256));
ALTER TABLE deleted_memberships ADD expires_at timestamptz(3), ADD reason text;
CREATE INDEX memberships_by_end ON memberships (expires_at) WHERE expires_at IS NOT NULL;
`;

// Consumers are not served the end or the reason, so an update counts as a change only if it moves the membership.
const CHANGE_TRACKING = `
CREATE FUNCTION memberships_moved() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM touch_users(organization_id, array_agg(DISTINCT user_seq)),
    touch_groups(organization_id, array_agg(DISTINCT group_seq))
  FROM (
    SELECT organization_id, group_seq, user_seq FROM changed
    EXCEPT SELECT organization_id, group_seq, user_seq FROM other_side) moved
  GROUP BY organization_id;
  RETURN NULL;
END $$;

DROP TRIGGER moved_from ON memberships;
DROP TRIGGER moved_to ON memberships;
CREATE TRIGGER moved_from AFTER UPDATE ON memberships REFERENCING OLD TABLE AS changed NEW TABLE AS other_side
  EXECUTE FUNCTION memberships_moved();
CREATE TRIGGER moved_to AFTER UPDATE ON memberships REFERENCING NEW TABLE AS changed OLD TABLE AS other_side
  EXECUTE FUNCTION memberships_moved();
`;

export class MembershipEnds1798146000000 extends SqlMigration {
  protected readonly scripts: string[] = [COLUMNS, CHANGE_TRACKING];
}
