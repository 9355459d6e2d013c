import { SqlMigration } from './sql-migration.js';

// By default a tenth of a table must change first, which a new organization beside a large one never does.
// PostgreSQL would go on taking it for empty, and compare each of its users with each of their memberships.
const ANALYZE_SOONER = ['users', 'groups', 'memberships'].map(
  (table) => `ALTER TABLE ${table} SET (autovacuum_analyze_scale_factor = 0.002)`,
);

export class Statistics1797811900000 extends SqlMigration {
  protected readonly scripts: string[] = ANALYZE_SOONER;
}
