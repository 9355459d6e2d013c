import { SqlMigration } from './sql-migration.js';

const MACHINES = `
CREATE TABLE machine_groups (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT machine_groups_organization REFERENCES organizations ON DELETE CASCADE,
  name text NOT NULL,
  login uuid[] NOT NULL,
  sudo jsonb NOT NULL DEFAULT '[]',
  resolve text NOT NULL DEFAULT 'everyone',
  home_keys boolean NOT NULL DEFAULT false,
  end_sessions boolean NOT NULL DEFAULT false,
  forget_after_days integer,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  CONSTRAINT machine_groups_values CHECK (
    is_plain_text(name, 256) AND resolve IN ('everyone', 'admitted') AND forget_after_days > 0)
);
CREATE UNIQUE INDEX machine_groups_name ON machine_groups (organization_id, fold_case(name));

CREATE TABLE enrolment_tokens (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  machine_group_id uuid NOT NULL CONSTRAINT enrolment_tokens_machine_group REFERENCES machine_groups ON DELETE CASCADE,
  name text NOT NULL CONSTRAINT enrolment_tokens_values CHECK (is_plain_text(name, 256)),
  token_hash text NOT NULL CONSTRAINT enrolment_tokens_hash UNIQUE,
  key_hint text NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  expires_at timestamptz(3)
);
CREATE UNIQUE INDEX enrolment_tokens_name ON enrolment_tokens (machine_group_id, fold_case(name));

CREATE TABLE machines (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  machine_group_id uuid NOT NULL CONSTRAINT machines_machine_group REFERENCES machine_groups ON DELETE CASCADE,
  hostname text COLLATE "C" NOT NULL CONSTRAINT machines_values CHECK (hostname ~ '^[a-z0-9._-]{1,253}$'),
  credential_hash text NOT NULL CONSTRAINT machines_credential UNIQUE,
  replaced_credential_hash text,
  enrolment_token_id uuid CONSTRAINT machines_enrolment_token REFERENCES enrolment_tokens ON DELETE SET NULL,
  enrolled_at timestamptz(3) NOT NULL DEFAULT now(),
  last_seen_at timestamptz(3) NOT NULL DEFAULT now(),
  address text NOT NULL,
  report jsonb,
  report_counter bigint NOT NULL DEFAULT 0,
  clone_seen_at timestamptz(3),
  namesake_seen_at timestamptz(3),
  CONSTRAINT machines_hostname UNIQUE (machine_group_id, hostname)
);
CREATE INDEX machines_replaced_credential ON machines (replaced_credential_hash);
CREATE INDEX machines_by_enrolment_token ON machines (enrolment_token_id);
`;

// A lock-out has no foreign key to its user: a machine that was offline must carry it out even if they are deleted since.
const LOCK_OUTS = `
CREATE TABLE lock_outs (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT lock_outs_organization REFERENCES organizations ON DELETE CASCADE,
  user_id uuid NOT NULL CONSTRAINT lock_outs_user UNIQUE,
  uid bigint NOT NULL,
  locked_at timestamptz(3) NOT NULL DEFAULT now(),
  locked_by text NOT NULL
);

CREATE TABLE lock_out_confirmations (
  lock_out_id uuid CONSTRAINT lock_out_confirmations_lock_out REFERENCES lock_outs ON DELETE CASCADE,
  machine_id uuid CONSTRAINT lock_out_confirmations_machine REFERENCES machines ON DELETE CASCADE,
  confirmed_at timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY (lock_out_id, machine_id)
);
CREATE INDEX lock_out_confirmations_by_machine ON lock_out_confirmations (machine_id);

CREATE FUNCTION lift_lock_out() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM lock_outs WHERE user_id = NEW.id;
  RETURN NULL;
END $$;
CREATE TRIGGER enabled AFTER UPDATE ON users FOR EACH ROW WHEN (NEW.active AND NOT OLD.active)
  EXECUTE FUNCTION lift_lock_out();
`;

const REVOKED_KEYS = `
CREATE TABLE revoked_keys (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT revoked_keys_organization REFERENCES organizations ON DELETE CASCADE,
  key text NOT NULL CONSTRAINT revoked_keys_values CHECK (key COLLATE "C" ~ '^[a-z0-9@.-]+ [A-Za-z0-9+/=]+$'),
  fingerprint text COLLATE "C" NOT NULL,
  owners text[] NOT NULL DEFAULT '{}',
  revoked_at timestamptz(3) NOT NULL DEFAULT now(),
  revoked_by text NOT NULL,
  CONSTRAINT revoked_keys_fingerprint UNIQUE (organization_id, fingerprint)
);
`;

// These tables are part of what machines are served, so a change to them draws a new version of the directory.
const VERSIONS = `
CREATE FUNCTION draw_directory_version() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  PERFORM directory_clock(coalesce(NEW.organization_id, OLD.organization_id));
  RETURN NULL;
END $$;
${['machine_groups', 'lock_outs', 'revoked_keys']
  .map(
    (table) => `
CREATE TRIGGER changed AFTER INSERT OR UPDATE OR DELETE ON ${table} FOR EACH ROW EXECUTE FUNCTION draw_directory_version();`,
  )
  .join('')}
`;

export class Machines1798140000000 extends SqlMigration {
  protected readonly scripts: string[] = [MACHINES, LOCK_OUTS, REVOKED_KEYS, VERSIONS];
}
