import { SqlMigration } from './sql-migration.js';

const REVOKED_KEYS = `
ALTER TABLE revoked_keys ADD member_id uuid;

-- The code refuses a revoked key with a clear message. This stops any write that forgets to check.
CREATE FUNCTION refuse_revoked_keys() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  -- An import adds many keys, and most organizations have revoked none.
  IF NOT EXISTS (SELECT FROM revoked_keys WHERE organization_id IN (SELECT organization_id FROM written)) THEN RETURN NULL; END IF;
  IF EXISTS (SELECT FROM written w JOIN revoked_keys r
    ON r.organization_id = w.organization_id AND r.fingerprint = 'SHA256:' || key_fingerprint(w.line) COLLATE "C")
  THEN RAISE check_violation USING MESSAGE = 'A revoked SSH key cannot be given to a user.'; END IF;
  RETURN NULL;
END $$;
CREATE TRIGGER refuse_revoked_insert AFTER INSERT ON ssh_keys REFERENCING NEW TABLE AS written
  EXECUTE FUNCTION refuse_revoked_keys();
CREATE TRIGGER refuse_revoked_update AFTER UPDATE ON ssh_keys REFERENCING NEW TABLE AS written
  EXECUTE FUNCTION refuse_revoked_keys();
`;

export class RevokedKeys1798145000000 extends SqlMigration {
  protected readonly scripts: string[] = [REVOKED_KEYS];
}
