import { Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';
import { TimeColumn } from '../../platform/database/time-column.js';

export const MAIL_KINDS = [
  'invitation',
  'forgotten-password',
  'notice',
  'request',
  'decision',
  'reminder',
  'digest',
  'silent-machines',
  'lock-out',
  'test',
] as const;
export type MailKind = (typeof MAIL_KINDS)[number];

/** A `cancelled` mail was out of date by the time it could be sent. */
export const MAIL_STATES = ['queued', 'sent', 'failed', 'cancelled'] as const;
export type MailState = (typeof MAIL_STATES)[number];

@Entity('mails')
@Unique('mails_merge_key', ['mergeKey'])
@Index('mails_by_organization', ['organizationId', 'id'])
@Index('mails_queued', ['nextAttemptAt'], { where: `state = 'queued'` })
export class Mail {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'BY DEFAULT' }) id!: number;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'mails_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('text') kind!: MailKind;
  /** Null for a test mail. */
  @Column('uuid', { name: 'user_id', nullable: true }) userId!: string | null;
  @Column('text') recipient!: string;
  @Column('text') subject!: string;
  @Column('text') body!: string;

  /** The page whose address ends the mail. The server that sends the mail adds its own origin. */
  @Column('text') path!: string;

  /** The `tokenHash` of a one-time link. The token for the mail is made when it is sent, and is never stored. */
  @Column('text', { name: 'link_hash', nullable: true }) linkHash!: string | null;

  /** Names a transaction and a user, so that several notices from one change become one mail. */
  @Column('text', { name: 'merge_key', nullable: true }) mergeKey!: string | null;

  /** The value of `DATABASE_STAMP_SQL` when the mail was queued. */
  @Column('text', { name: 'database_stamp' }) databaseStamp!: string;

  @Column('text', { default: 'queued' }) state!: MailState;
  @Column('integer', { default: 0 }) attempts!: number;
  /** Why the last attempt failed, or why the mail was cancelled. */
  @Column('text', { nullable: true }) error!: string | null;
  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('next_attempt_at') nextAttemptAt!: Date;
}
