import { Check, Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';
import { User } from '../users/user.entity.js';
import { Group } from './group.entity.js';

/** Both foreign keys include the organization, so a user cannot join another organization's group. */
@Entity('memberships')
@Index('memberships_by_user', ['userSeq', 'groupSeq'])
@Index('memberships_by_end', ['expires'], { where: 'expires_at IS NOT NULL' })
@Check('memberships_expires_at', `expires_at >= '0001-01-01Z' AND expires_at < '10000-01-01Z'`)
@Check('memberships_reason', 'is_plain_text(reason, 256)')
@ForeignKey(() => Group, ['organizationId', 'groupSeq'], ['organizationId', 'seq'], {
  name: 'memberships_group',
  onDelete: 'CASCADE',
})
@ForeignKey(() => User, ['organizationId', 'userSeq'], ['organizationId', 'seq'], {
  name: 'memberships_user',
  onDelete: 'CASCADE',
})
export class Membership {
  @PrimaryColumn('bigint', { name: 'group_seq' }) groupSeq!: number;
  @PrimaryColumn('bigint', { name: 'user_seq' }) userSeq!: number;
  @PrimaryColumn('integer', { name: 'organization_id' }) organizationId!: number;
  @TimeColumn('expires_at', { nullable: true }) expires!: Date | null;
  @Column('text', { nullable: true }) reason!: string | null;
}
