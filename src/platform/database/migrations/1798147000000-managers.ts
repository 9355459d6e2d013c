import { SqlMigration } from './sql-migration.js';

// These tables have no foreign key to users or groups, so their rows outlast a deletion and apply again after an undo.
// The settings are not columns of groups, because a change to that table moves the group's version in SCIM.
const MANAGERS = `
CREATE TABLE group_settings (
  group_seq bigint PRIMARY KEY,
  organization_id integer NOT NULL CONSTRAINT group_settings_organization REFERENCES organizations ON DELETE CASCADE,
  requestable boolean NOT NULL DEFAULT false,
  max_days integer CONSTRAINT group_settings_max_days CHECK (max_days BETWEEN 1 AND 36500),
  managers_may_invite boolean NOT NULL DEFAULT false,
  reviewed_at timestamptz(3),
  reviewed_by text
);
CREATE INDEX group_settings_requestable ON group_settings (organization_id) WHERE requestable;

CREATE TABLE group_managers (
  group_seq bigint,
  user_seq bigint,
  organization_id integer NOT NULL CONSTRAINT group_managers_organization REFERENCES organizations ON DELETE CASCADE,
  PRIMARY KEY (group_seq, user_seq)
);
CREATE INDEX group_managers_by_user ON group_managers (user_seq);

CREATE FUNCTION purge_managers() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE seqs bigint[] := ARRAY(
  SELECT seq FROM gone WHERE NOT EXISTS (SELECT FROM users WHERE id = gone.id) AND NOT EXISTS (SELECT FROM groups WHERE id = gone.id));
BEGIN
  DELETE FROM group_managers WHERE user_seq = ANY (seqs) OR group_seq = ANY (seqs);
  DELETE FROM group_settings WHERE group_seq = ANY (seqs);
  RETURN NULL;
END $$;
CREATE TRIGGER managers_purged AFTER DELETE ON deleted_entries REFERENCING OLD TABLE AS gone EXECUTE FUNCTION purge_managers();
`;

const REQUESTS = `
CREATE TABLE membership_requests (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT membership_requests_organization REFERENCES organizations ON DELETE CASCADE,
  user_id uuid NOT NULL CONSTRAINT membership_requests_user REFERENCES users (id) ON DELETE CASCADE,
  group_id uuid CONSTRAINT membership_requests_group REFERENCES groups (id) ON DELETE SET NULL,
  group_name text NOT NULL,
  reason text NOT NULL,
  expires_at timestamptz(3),
  status text NOT NULL DEFAULT 'open',
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  decided_at timestamptz(3),
  decided_by text,
  note text,
  CONSTRAINT membership_requests_values CHECK (
    status IN ('open', 'approved', 'declined', 'withdrawn', 'closed') AND is_plain_text(reason, 256) AND is_plain_text(note, 256))
);
CREATE UNIQUE INDEX membership_requests_open ON membership_requests (organization_id, group_id, user_id) WHERE status = 'open';
CREATE INDEX membership_requests_by_user ON membership_requests (user_id);
CREATE INDEX membership_requests_by_group ON membership_requests (group_id);
`;

export class Managers1798147000000 extends SqlMigration {
  protected readonly scripts: string[] = [MANAGERS, REQUESTS];
}
