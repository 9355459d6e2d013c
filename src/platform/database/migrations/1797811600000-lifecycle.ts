import { SqlMigration } from './sql-migration.js';

export class Lifecycle1797811600000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
