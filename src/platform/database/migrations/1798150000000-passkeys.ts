import { SqlMigration } from './sql-migration.js';

const PASSKEYS = `
CREATE TABLE passkeys (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  account_id uuid NOT NULL CONSTRAINT passkeys_account REFERENCES accounts ON DELETE CASCADE,
  name text NOT NULL,
  host text NOT NULL,
  credential_id text NOT NULL,
  public_key text NOT NULL,
  counter bigint NOT NULL,
  via_sso boolean NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  last_used_at timestamptz(3),
  CONSTRAINT passkeys_credential UNIQUE (account_id, credential_id),
  CONSTRAINT passkeys_values CHECK (is_plain_text(name, 256))
);

CREATE TABLE used_passkey_challenges (nonce text PRIMARY KEY, used_at timestamptz NOT NULL DEFAULT now());
CREATE INDEX used_passkey_challenges_by_time ON used_passkey_challenges (used_at);

ALTER TABLE sessions ADD reauthenticated_at timestamptz;

-- authority_changed clears via_api_key when it removes the credentials of a new admin.
CREATE FUNCTION remove_passkeys() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM passkeys WHERE account_id = NEW.id;
  RETURN NULL;
END $$;
CREATE TRIGGER remove_passkeys AFTER UPDATE ON accounts FOR EACH ROW
  WHEN (OLD.via_api_key AND NOT NEW.via_api_key) EXECUTE FUNCTION remove_passkeys();
`;

export class Passkeys1798150000000 extends SqlMigration {
  protected readonly scripts: string[] = [PASSKEYS];
}
