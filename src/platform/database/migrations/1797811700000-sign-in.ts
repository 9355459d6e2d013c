import { SqlMigration } from './sql-migration.js';

export class SignIn1797811700000 extends SqlMigration {
  protected readonly scripts: string[] = [];
}
