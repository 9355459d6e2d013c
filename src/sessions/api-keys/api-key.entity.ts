import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { Account } from '../account.entity.js';
import type { SignInMethod } from '../principal.js';

@Entity('api_keys')
@Unique('api_keys_hash', ['keyHash'])
@Index('api_keys_title', { synchronize: false })
@Check('api_keys_values', 'is_plain_text(title, 256)')
export class ApiKey {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('uuid', { name: 'account_id' })
  @ForeignKey(() => Account, { name: 'api_keys_account', onDelete: 'CASCADE' })
  accountId!: string;

  @Column('text') title!: string;
  @Column('text', { name: 'key_hash' }) keyHash!: string;
  @Column('text', { name: 'key_hint' }) keyHint!: string;
  @Column('boolean', { name: 'read_only', default: false }) readOnly!: boolean;

  /** How its owner had signed in when they created it. `enforce-mfa` treats the key like that session. */
  @Column('text') method!: SignInMethod;

  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('expires_at', { nullable: true }) expiresAt!: Date | null;
  @TimeColumn('last_used_at', { nullable: true }) lastUsedAt!: Date | null;
}
