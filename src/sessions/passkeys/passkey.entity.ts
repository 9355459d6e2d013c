import { Check, Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { Account } from '../account.entity.js';

/**
 * A device chooses its credential id, so the id is unique only within an account. Otherwise someone could register
 * a deleted user's id, and keep that user from being restored.
 */
@Entity('passkeys')
@Unique('passkeys_credential', ['accountId', 'credentialId'])
@Check('passkeys_values', 'is_plain_text(name, 256)')
export class Passkey {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('uuid', { name: 'account_id' })
  @ForeignKey(() => Account, { name: 'passkeys_account', onDelete: 'CASCADE' })
  accountId!: string;

  @Column('text') name!: string;

  /** The host name that it was made for, which WebAuthn calls the RP ID. It works for no other. */
  @Column('text') host!: string;

  @Column('text', { name: 'credential_id' }) credentialId!: string;

  /** A COSE key, in base64url. */
  @Column('text', { name: 'public_key' }) publicKey!: string;

  /** How many signatures the device says it has made. Passkeys that are synced between devices always say 0. */
  @Column('bigint') counter!: number;

  /** It was added on the word of a single sign-on provider, or of another passkey that was. */
  @Column('boolean', { name: 'via_sso' }) viaSso!: boolean;

  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('last_used_at', { nullable: true }) lastUsedAt!: Date | null;
}
