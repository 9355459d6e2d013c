import { Column, Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { Account } from '../account.entity.js';

/** A one-time link to set an account's password or, with no account, to create the first admin. */
@Entity('password_links')
export class PasswordLink {
  @PrimaryColumn('text', { name: 'token_hash' }) tokenHash!: string;

  @Column('uuid', { name: 'account_id', nullable: true })
  @ForeignKey(() => Account, { name: 'password_links_account', onDelete: 'CASCADE' })
  accountId!: string | null;

  @TimeColumn('expires_at', {}) expiresAt!: Date;
}
