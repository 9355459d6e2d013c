import { Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';
import { Group } from './group.entity.js';

/** Both foreign keys include the organization, so a user cannot join another organization's group. */
@Entity('memberships')
@Index('memberships_by_user', ['userSeq', 'groupSeq'])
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
}
