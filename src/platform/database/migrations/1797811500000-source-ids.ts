import { SqlMigration } from './sql-migration.js';

export class SourceIds1797811500000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
