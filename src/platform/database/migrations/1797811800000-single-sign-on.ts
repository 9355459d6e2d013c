import { SqlMigration } from './sql-migration.js';

const TABLES = `
CREATE TABLE auth_methods (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT auth_methods_organization REFERENCES organizations ON DELETE CASCADE,
  name text NOT NULL,
  display_name text NOT NULL,
  issuer text NOT NULL,
  client_id text NOT NULL,
  client_secret text NOT NULL,
  scopes text NOT NULL,
  token_endpoint_auth_method text,
  connection_id uuid NOT NULL,
  username_claim text,
  allow_new_user_creation boolean NOT NULL,
  allowed_domains text[] NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  CONSTRAINT auth_methods_values CHECK (is_plain_text(name, 256) AND is_plain_text(display_name, 256))
);
CREATE UNIQUE INDEX auth_methods_name ON auth_methods (organization_id, fold_case(name));

CREATE TABLE sso_links (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  organization_id integer NOT NULL CONSTRAINT sso_links_organization REFERENCES organizations ON DELETE CASCADE,
  issuer text NOT NULL,
  subject text NOT NULL,
  user_id uuid NOT NULL,
  connection_id uuid NOT NULL,
  last_used_at timestamptz(3) NOT NULL DEFAULT now(),
  CONSTRAINT sso_links_identity UNIQUE (subject, issuer, organization_id),
  CONSTRAINT sso_links_user UNIQUE (user_id, issuer)
);

-- Sign-ins that have left for a provider. Each is taken out when its browser comes back.
CREATE TABLE sso_trips (
  state text PRIMARY KEY,
  trip jsonb NOT NULL,
  expires_at timestamptz NOT NULL,
  network text NOT NULL
);
CREATE INDEX sso_trips_by_network ON sso_trips (network, expires_at);
`;

// Whoever held the API key may hold the links too, so they go before the account's mark does.
const LINKS_THROUGH_KEYS = `
CREATE FUNCTION unlink_account() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM sso_links WHERE user_id = OLD.user_id;
  RETURN NULL;
END $$;
CREATE TRIGGER unlink_promoted AFTER UPDATE ON accounts FOR EACH ROW
  WHEN (OLD.via_api_key AND NOT NEW.via_api_key) EXECUTE FUNCTION unlink_account();
CREATE TRIGGER unlink_deleted AFTER DELETE ON accounts FOR EACH ROW
  WHEN (OLD.via_api_key) EXECUTE FUNCTION unlink_account();
`;

export class SingleSignOn1797811800000 extends SqlMigration {
  protected readonly scripts: string[] = [TABLES, LINKS_THROUGH_KEYS];
}
