import { SqlMigration } from './sql-migration.js';

const HEALTH = `
ALTER TABLE scim_tokens ADD syncs jsonb NOT NULL DEFAULT '[]', ADD last_error jsonb;
`;

const POLICIES = `
CREATE TABLE policies (
  organization_id integer CONSTRAINT policies_organization REFERENCES organizations ON DELETE CASCADE,
  name text,
  value jsonb NOT NULL,
  PRIMARY KEY (organization_id, name)
);
`;

export class Consumers1797811400000 extends SqlMigration {
  protected readonly scripts: string[] = [HEALTH, POLICIES];
}
