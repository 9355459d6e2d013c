import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';

/** The row stays while its user or its group is deleted, until that is purged. */
@Entity('group_managers')
@Index('group_managers_by_user', ['userSeq'])
export class GroupManager {
  @PrimaryColumn('bigint', { name: 'group_seq' }) groupSeq!: number;
  @PrimaryColumn('bigint', { name: 'user_seq' }) userSeq!: number;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'group_managers_organization', onDelete: 'CASCADE' })
  organizationId!: number;
}
