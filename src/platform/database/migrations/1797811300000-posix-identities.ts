import { SqlMigration } from './sql-migration.js';

export class PosixIdentities1797811300000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
