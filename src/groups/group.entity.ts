import { Check, Column, Entity, ForeignKey, Index, PrimaryColumn, Unique } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';
import { Organization } from '../organizations/organization.entity.js';

@Entity('groups')
@Unique('groups_id', ['id'])
@Unique('groups_gid', ['gid', 'organizationId'])
@Index('groups_renamed', { synchronize: false })
@Index('groups_display_name', { synchronize: false })
@Index('groups_posix_name', { synchronize: false })
@Index('groups_modified_at', ['modifiedAt', 'organizationId'])
@Check(
  'groups_values',
  'is_plain_text(display_name, 256) AND is_posix_name(posix_name) AND is_posix_id(gid, 100)',
)
export class Group {
  @PrimaryColumn('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'groups_organization' })
  organizationId!: number;

  /** Increases in order of creation, and never equals a user's `seq`. No API shows it. */
  @PrimaryColumn('bigint', { default: () => `nextval('directory_seq')` }) seq!: number;

  @Column('uuid', { generated: 'uuid' }) id!: string;
  @Column({ type: 'text', name: 'display_name', collation: 'C' }) displayName!: string;
  @Column({ type: 'text', name: 'posix_name', collation: 'C' }) posixName!: string;
  @Column('bigint') gid!: number;
  @Column('text', { name: 'former_names', array: true, default: '{}' }) formerNames!: string[];
  @TimeColumn('created_at') createdAt!: Date;

  /** Triggers set this, also when a member is added, removed, renamed or disabled. */
  @TimeColumn('modified_at') modifiedAt!: Date;
  @Column({ type: 'bigint', default: 0, select: false, insert: false, update: false }) revision!: number;
}
