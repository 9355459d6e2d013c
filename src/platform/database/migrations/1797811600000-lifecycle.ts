import { SqlMigration } from './sql-migration.js';

const END_DATES = `
ALTER TABLE users ADD expires_at timestamptz(3);
CREATE INDEX users_expires_at ON users (expires_at) WHERE active AND expires_at IS NOT NULL;

CREATE FUNCTION disable_user() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.active := false;
  RETURN NEW;
END $$;

-- No write leaves a user enabled past their end date. Its name makes it fire before "changing".
CREATE TRIGGER after_end_date BEFORE INSERT OR UPDATE OF active, expires_at ON users FOR EACH ROW
  WHEN (NEW.active AND NEW.expires_at <= clock_timestamp()) EXECUTE FUNCTION disable_user();
`;

const SEARCHED = ['display_name', 'given_name', 'family_name', 'email', 'user_name', 'posix_name', 'uid'];
const searchText = (row: string): string =>
  `searchable(concat(${SEARCHED.map((column) => `${row}.${column}`).join(', chr(10), ')}))`;

const SEARCH = String.raw`
-- Text without letter case or accents, including those that Unicode does not take apart.
CREATE FUNCTION searchable(value text) RETURNS text LANGUAGE sql IMMUTABLE PARALLEL SAFE RETURN
  CASE WHEN octet_length(value) = length(value) THEN lower(value COLLATE "C")
  ELSE replace(replace(replace(translate(
    regexp_replace(normalize(fold_case(normalize(value, NFKC)), NFD), '[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]', '', 'g'),
    'øłđðħı’', 'olddhi'''), 'æ', 'ae'), 'œ', 'oe'), 'þ', 'th') COLLATE "C" END;

-- Stored, a field a line, since folding every user's names takes longer than a search or a sort may.
CREATE FUNCTION set_search_text() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.search_text := ${searchText('NEW')};
  RETURN NEW;
END $$;

-- Filled by a rewrite, which fires no trigger, so that nobody counts as changed.
ALTER TABLE users ADD search_text text COLLATE "C" NOT NULL DEFAULT '';
ALTER TABLE users ALTER search_text TYPE text COLLATE "C"
  USING ${searchText('users')};
CREATE TRIGGER searchable
  BEFORE INSERT OR UPDATE OF ${SEARCHED.join()} ON users
  FOR EACH ROW EXECUTE FUNCTION set_search_text();

-- What follows "SHA256:" in the fingerprint of an authorized_keys line, whose options may quote anything.
CREATE FUNCTION key_fingerprint(line text) RETURNS text LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE blob text := CASE WHEN split_part(line, '-', 1) IN ('ssh', 'ecdsa', 'sk') THEN split_part(line, ' ', 2)
  ELSE split_part(regexp_replace(line, '"(?:\\"|\\(?!")|[^"\\])*"', '', 'g'), ' ', 3) END;
BEGIN
  IF length(blob) % 4 <> 0 OR blob COLLATE "C" !~ '^[A-Za-z0-9+/]+={0,2}$' THEN RETURN NULL; END IF;
  RETURN rtrim(encode(sha256(decode(blob, 'base64')), 'base64'), '=');
END $$;
CREATE INDEX ssh_keys_fingerprint ON ssh_keys ((key_fingerprint(line) COLLATE "C"));
`;

const HISTORY = `
ALTER TABLE audit_events ADD api_key jsonb;
CREATE INDEX audit_events_by_target ON audit_events (target_id);
CREATE INDEX audit_events_by_member ON audit_events ((details ->> 'userId')) WHERE details ->> 'userId' IS NOT NULL;
`;

// Rows leave the directory's tables altogether, so no query can serve them by forgetting a condition.
// A later migration that adds a required column to a table copied here must add it to the copies too.
const DELETED = `
CREATE TABLE deleted_entries (
  id uuid PRIMARY KEY,
  organization_id integer NOT NULL CONSTRAINT deleted_entries_organization REFERENCES organizations ON DELETE CASCADE,
  seq bigint NOT NULL,
  kind text NOT NULL,
  name text NOT NULL,
  deleted_at timestamptz(3) NOT NULL DEFAULT now(),
  deleted_by text NOT NULL,
  record jsonb NOT NULL,
  belongings jsonb NOT NULL DEFAULT '{}',
  shadowed_names text[] NOT NULL DEFAULT '{}'
);
CREATE INDEX deleted_entries_by_time ON deleted_entries (deleted_at, organization_id);

-- Memberships of which the user, the group or both are among deleted_entries.
CREATE TABLE deleted_memberships (
  organization_id integer NOT NULL CONSTRAINT deleted_memberships_organization REFERENCES organizations ON DELETE CASCADE,
  group_seq bigint,
  user_seq bigint,
  PRIMARY KEY (group_seq, user_seq)
);
CREATE INDEX deleted_memberships_by_user ON deleted_memberships (user_seq);

CREATE FUNCTION purge_memberships() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE seqs bigint[] := ARRAY(
  SELECT seq FROM gone WHERE NOT EXISTS (SELECT FROM users WHERE id = gone.id) AND NOT EXISTS (SELECT FROM groups WHERE id = gone.id));
BEGIN
  DELETE FROM deleted_memberships WHERE user_seq = ANY (seqs) OR group_seq = ANY (seqs);
  RETURN NULL;
END $$;
CREATE TRIGGER purged AFTER DELETE ON deleted_entries REFERENCING OLD TABLE AS gone EXECUTE FUNCTION purge_memberships();
`;

export class Lifecycle1797811600000 extends SqlMigration {
  protected readonly scripts: string[] = [END_DATES, SEARCH, HISTORY, DELETED];
}
