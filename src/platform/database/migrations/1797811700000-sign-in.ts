import { createHash, createHmac } from 'node:crypto';
import type { QueryRunner } from 'typeorm';
import { SqlMigration } from './sql-migration.js';

const CREDENTIALS = `
ALTER TABLE sessions ADD account_id uuid, ADD epoch integer, ADD method text NOT NULL DEFAULT 'password';
UPDATE sessions SET account_id = (sess->>'accountId')::uuid, epoch = (sess->>'sessionEpoch')::integer;
ALTER TABLE sessions DROP sess;

CREATE TABLE second_factors (
  account_id uuid PRIMARY KEY CONSTRAINT second_factors_account REFERENCES accounts ON DELETE CASCADE,
  seed text NOT NULL,
  last_step bigint NOT NULL,
  recovery_hashes text[] NOT NULL
);

CREATE TABLE api_keys (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  account_id uuid NOT NULL CONSTRAINT api_keys_account REFERENCES accounts ON DELETE CASCADE,
  title text NOT NULL CONSTRAINT api_keys_values CHECK (is_plain_text(title, 256)),
  key_hash text NOT NULL CONSTRAINT api_keys_hash UNIQUE,
  key_hint text NOT NULL,
  method text NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  expires_at timestamptz(3),
  last_used_at timestamptz(3)
);
CREATE UNIQUE INDEX api_keys_title ON api_keys (account_id, fold_case(title));

CREATE INDEX audit_events_failed_sign_ins ON audit_events (coalesce(organization_id, 0), coalesce(target_id, ''), id)
  WHERE action = 'session.sign-in-failed';
`;

const INVITATIONS = `
ALTER TABLE accounts ADD via_api_key boolean NOT NULL DEFAULT false;
ALTER TABLE password_links
  ADD issuer_id uuid CONSTRAINT password_links_issuer REFERENCES accounts ON DELETE CASCADE,
  ADD api_key_id uuid CONSTRAINT password_links_api_key REFERENCES api_keys ON DELETE CASCADE;
CREATE INDEX password_links_by_account ON password_links (account_id);
CREATE INDEX password_links_by_issuer ON password_links (issuer_id);

-- The audit log knows who issued the links that are open now.
UPDATE password_links l SET issuer_id = issuer.id
FROM accounts invitee, accounts issuer, (
  SELECT DISTINCT ON (target_id) target_id, actor_id FROM audit_events
  WHERE action = 'password.invite' ORDER BY target_id, id DESC) e
WHERE invitee.id = l.account_id AND e.target_id = invitee.user_id::text
  AND e.actor_id = coalesce(issuer.user_id, issuer.id)::text;

CREATE FUNCTION authority_changed() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE account accounts;
BEGIN
  -- Waits for the changes that this user has under way: each holds a share of this lock.
  SELECT * INTO account FROM accounts WHERE user_id = NEW.id FOR NO KEY UPDATE;
  IF NOT FOUND THEN RETURN NULL; END IF;
  DELETE FROM password_links WHERE account_id = account.id OR issuer_id = account.id;
  -- Whoever held the API key may hold this account, and must not become an admin with it.
  IF account.via_api_key AND NEW.role = 'admin' THEN
    UPDATE accounts SET password_hash = NULL, session_epoch = session_epoch + 1, via_api_key = false
    WHERE id = account.id;
    DELETE FROM second_factors WHERE account_id = account.id;
    DELETE FROM api_keys WHERE account_id = account.id;
  END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER authority_changed AFTER UPDATE ON users FOR EACH ROW
  WHEN (OLD.role <> NEW.role OR OLD.active AND NOT NEW.active) EXECUTE FUNCTION authority_changed();
`;

export class SignIn1797811700000 extends SqlMigration {
  protected readonly scripts: string[] = [CREDENTIALS, INVITATIONS];

  /** A session was stored under the id that its cookie signs, and is now stored under the cookie's hash. */
  override async up(runner: QueryRunner): Promise<void> {
    await super.up(runner);
    const sessions = await runner.manager.query<{ sid: string; secret: string }[]>(
      `SELECT sid, value AS secret FROM sessions, secrets WHERE name = 'session'`,
    );
    const hashes = sessions.map(({ sid, secret }) => {
      const signature = createHmac('sha256', secret).update(sid).digest('base64').replace(/=+$/, '');
      return createHash('sha256').update(`s:${sid}.${signature}`).digest('hex');
    });
    await runner.query(
      'UPDATE sessions SET sid = hash FROM unnest($1::text[], $2::text[]) AS s (id, hash) WHERE sid = s.id',
      [sessions.map(({ sid }) => sid), hashes],
    );
    await runner.query(`DELETE FROM secrets WHERE name = 'session'`);
  }
}
