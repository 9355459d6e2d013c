import { SqlMigration } from './sql-migration.js';

const SOURCE_IDS = `
CREATE TABLE user_source_ids (
  source_id text COLLATE "C",
  organization_id integer,
  user_seq bigint NOT NULL,
  PRIMARY KEY (source_id, organization_id),
  CONSTRAINT user_source_ids_user FOREIGN KEY (organization_id, user_seq) REFERENCES users ON DELETE CASCADE
);
CREATE INDEX user_source_ids_by_user ON user_source_ids (user_seq);
`;

export class SourceIds1797811500000 extends SqlMigration {
  protected readonly scripts: string[] = [SOURCE_IDS];
}
