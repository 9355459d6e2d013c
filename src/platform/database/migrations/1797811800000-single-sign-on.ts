import { SqlMigration } from './sql-migration.js';

export class SingleSignOn1797811800000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
