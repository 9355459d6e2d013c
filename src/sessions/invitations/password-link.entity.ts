import { Column, Entity, ForeignKey, Index, PrimaryColumn, Unique } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { Account } from '../account.entity.js';
import { ApiKey } from '../api-keys/api-key.entity.js';

/** A `recovery` link comes from the forgotten-password form, and can only replace the password. */
export type LinkPurpose = 'invitation' | 'recovery';

/** A one-time link to set an account's password or, with no account, to create the first admin. */
@Entity('password_links')
@Index('password_links_by_account', ['accountId'])
@Index('password_links_by_issuer', ['issuerId'])
@Unique('password_links_mailed_token', ['mailedTokenHash'])
export class PasswordLink {
  @PrimaryColumn('text', { name: 'token_hash' }) tokenHash!: string;

  @Column('uuid', { name: 'account_id', nullable: true })
  @ForeignKey(() => Account, { name: 'password_links_account', onDelete: 'CASCADE' })
  accountId!: string | null;

  /** A trigger deletes the link when its user or its issuer is disabled or changes role. */
  @Column('uuid', { name: 'issuer_id', nullable: true })
  @ForeignKey(() => Account, { name: 'password_links_issuer', onDelete: 'CASCADE' })
  issuerId!: string | null;

  @Column('uuid', { name: 'api_key_id', nullable: true })
  @ForeignKey(() => ApiKey, { name: 'password_links_api_key', onDelete: 'CASCADE' })
  apiKeyId!: string | null;

  @TimeColumn('expires_at', {}) expiresAt!: Date;
  @Column('text', { default: 'invitation' }) purpose!: LinkPurpose;

  /** The address that the link is mailed to. The token in that mail works only while the user has this address. */
  @Column('text', { name: 'mailed_to', nullable: true }) mailedTo!: string | null;

  /** The mail has a second token for the same link, because the first is not stored until the mail can be sent. */
  @Column('text', { name: 'mailed_token_hash', nullable: true }) mailedTokenHash!: string | null;
}
