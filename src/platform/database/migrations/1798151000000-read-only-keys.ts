import { SqlMigration } from './sql-migration.js';

export class ReadOnlyKeys1798151000000 extends SqlMigration {
  protected readonly scripts: string[] = [
    'ALTER TABLE api_keys ADD read_only boolean NOT NULL DEFAULT false;',
  ];
}
