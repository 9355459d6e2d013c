import { SqlMigration } from './sql-migration.js';

export class Consumers1797811400000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
