import { Check, Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';
import { TimeColumn } from '../../platform/database/time-column.js';

/** A group without a row has the defaults. The row stays while the group is deleted, until it is purged. */
@Entity('group_settings')
@Index('group_settings_requestable', ['organizationId'], { where: 'requestable' })
@Check('group_settings_max_days', 'max_days BETWEEN 1 AND 36500')
export class GroupSettings {
  @PrimaryColumn('bigint', { name: 'group_seq' }) groupSeq!: number;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'group_settings_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('boolean', { default: false }) requestable!: boolean;
  @Column('integer', { name: 'max_days', nullable: true }) maxDays!: number | null;
  @Column('boolean', { name: 'managers_may_invite', default: false }) managersMayInvite!: boolean;
  @TimeColumn('reviewed_at', { nullable: true }) reviewedAt!: Date | null;
  @Column('text', { name: 'reviewed_by', nullable: true }) reviewedBy!: string | null;
}
