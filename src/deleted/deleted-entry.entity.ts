import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';
import { Organization } from '../organizations/organization.entity.js';

export const KINDS = ['user', 'group'] as const;
export const RESTORABLE_DAYS = 30;

/** The tables whose rows are archived and restored with a user. Each has `organization_id` and `user_seq`. */
export const USER_TABLES = ['ssh_keys', 'user_source_ids'] as const;

/** A deleted user or group, under its own id and `seq`. Its memberships are in `deleted_memberships`. */
@Entity('deleted_entries')
@Index('deleted_entries_by_time', ['deletedAt', 'organizationId'])
export class DeletedEntry {
  @PrimaryColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'deleted_entries_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('bigint') seq!: number;
  @Column('text') kind!: (typeof KINDS)[number];
  @Column('text') name!: string;
  @TimeColumn('deleted_at') deletedAt!: Date;
  @Column('text', { name: 'deleted_by' }) deletedBy!: string;

  /** A copy of the deleted row of `users` or `groups`. */
  @Column('jsonb') record!: {
    display_name: string;
    posix_name: string;
    uid?: number;
    gid: number;
    role?: string;
  };

  /** A user's rows in each of `USER_TABLES`. */
  @Column('jsonb', { default: {}, select: false }) belongings!: Record<string, object[]>;

  /** A user's password hash and second factor, by table. Null if the release that deleted them did not keep these. */
  @Column('jsonb', { default: {}, nullable: true }) credentials!: Record<string, object[]> | null;

  /**
   * The group's POSIX and former names that were also another group's display name when it was deleted, case-folded.
   * They meant this group then, so restoring it may take them back.
   */
  @Column('text', { name: 'shadowed_names', array: true, default: '{}' }) shadowedNames!: string[];
}
