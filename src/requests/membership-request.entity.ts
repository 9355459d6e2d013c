import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import { Group } from '../groups/group.entity.js';
import { Organization } from '../organizations/organization.entity.js';
import { TimeColumn } from '../platform/database/time-column.js';
import { User } from '../users/user.entity.js';

/** `closed` means that the group was deleted, or stopped taking requests, before anyone decided. */
export const REQUEST_STATUSES = ['open', 'approved', 'declined', 'withdrawn', 'closed'] as const;
export type RequestStatus = (typeof REQUEST_STATUSES)[number];

@Entity('membership_requests')
@Index('membership_requests_open', ['organizationId', 'groupId', 'userId'], {
  unique: true,
  where: `status = 'open'`,
})
@Index('membership_requests_by_user', ['userId'])
@Index('membership_requests_by_group', ['groupId'])
@Check(
  'membership_requests_values',
  `status IN ('open', 'approved', 'declined', 'withdrawn', 'closed') AND is_plain_text(reason, 256) AND is_plain_text(note, 256)`,
)
export class MembershipRequest {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'membership_requests_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('uuid', { name: 'user_id' })
  @ForeignKey(() => User, 'id', { name: 'membership_requests_user', onDelete: 'CASCADE' })
  userId!: string;

  @Column('uuid', { name: 'group_id', nullable: true })
  @ForeignKey(() => Group, 'id', { name: 'membership_requests_group', onDelete: 'SET NULL' })
  groupId!: string | null;

  /** The group's name when the request was made. It is shown once the group has been deleted. */
  @Column('text', { name: 'group_name' }) groupName!: string;

  @Column('text') reason!: string;

  /** The end that was asked for or, once the request is approved, the end that the membership got. */
  @TimeColumn('expires_at', { nullable: true }) expires!: Date | null;

  @Column('text', { default: 'open' }) status!: RequestStatus;
  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('decided_at', { nullable: true }) decidedAt!: Date | null;
  @Column('text', { name: 'decided_by', nullable: true }) decidedBy!: string | null;
  @Column('text', { nullable: true }) note!: string | null;
}
