import { SqlMigration } from './sql-migration.js';

// The default is set in a second step, so that existing entries keep NULL: their credentials were not saved.
// The trigger removed a user's links because the account's via_api_key mark was lost. The mark is now restored too.
const DELETED_CREDENTIALS = `
ALTER TABLE deleted_entries ADD credentials jsonb;
ALTER TABLE deleted_entries ALTER credentials SET DEFAULT '{}';
DROP TRIGGER unlink_deleted ON accounts;
`;

export class DeletedCredentials1798141000000 extends SqlMigration {
  protected readonly scripts: string[] = [DELETED_CREDENTIALS];
}
