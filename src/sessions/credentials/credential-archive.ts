import { Injectable } from '@nestjs/common';
import type { Change } from '../../organizations/organization-changes.js';
import type { DirectoryRow, WriteHook } from '../../organizations/write-hooks.js';

/** The tables, keyed by `account_id`, whose rows come back with a restored user. API keys are left out on purpose. */
const ACCOUNT_TABLES = ['second_factors', 'passkeys'];

/**
 * Keeps a deleted user's password, passkeys and second factor in their deleted entry, and puts them back on a restore.
 * Otherwise, deleting and restoring a user would be a way to remove their second factor.
 * Single sign-on links need no copy: they stay in their table for as long as the entry exists.
 */
@Injectable()
export class CredentialArchive implements WriteHook {
  async beforeUsersDeleted({ actor, manager }: Change, users: DirectoryRow[]): Promise<void> {
    if (actor.intent === 'preview') return;
    const ids = users.map(({ id }) => id);
    // The account comes back with the same id, so its sessions must end now. This also locks the row, so that
    // the user cannot change their password or second factor between the copy and the deletion.
    await manager.query('UPDATE accounts SET session_epoch = session_epoch + 1 WHERE user_id = ANY ($1)', [
      ids,
    ]);
    const rows = ACCOUNT_TABLES.map(
      (table) => `'${table}', ARRAY(SELECT t FROM ${table} t WHERE t.account_id = a.id)`,
    );
    await manager.query(
      `UPDATE deleted_entries d SET credentials = jsonb_build_object('accounts', ARRAY[a], ${rows.join()})
       FROM accounts a WHERE a.user_id = d.id AND d.id = ANY ($1)`,
      [ids],
    );
  }

  async afterUsersRestored({ manager }: Change, users: DirectoryRow[]): Promise<void> {
    for (const table of ['accounts', ...ACCOUNT_TABLES]) {
      await manager.query(
        `INSERT INTO ${table} SELECT t.*
         FROM deleted_entries d, jsonb_populate_recordset(NULL::${table}, d.credentials -> '${table}') t
         WHERE d.id = ANY ($1)`,
        [users.map(({ id }) => id)],
      );
    }
  }
}
