import { Check, Column, Entity, ForeignKey, Index, PrimaryColumn, Unique } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';
import { Organization } from '../organizations/organization.entity.js';

export const ROLES = ['member', 'admin'] as const;
export type Role = (typeof ROLES)[number];

const SET_BY_TRIGGERS = { select: false, insert: false, update: false };

@Entity('users')
@Unique('users_id', ['id'])
@Unique('users_uid', ['uid', 'organizationId'])
@Index('users_user_name', { synchronize: false })
@Index('users_posix_name', { synchronize: false })
@Index('users_display_name', { synchronize: false })
@Index('users_external_id', ['externalId', 'organizationId'])
@Index('users_modified_at', ['modifiedAt', 'organizationId'])
@Index('users_expires_at', ['expires'], { where: 'active AND expires_at IS NOT NULL' })
@Check('users_role', `role IN ('member', 'admin')`)
@Check(
  'users_text',
  `is_plain_text(user_name, 256) AND is_plain_text(display_name, 513) AND is_plain_text(given_name, 256)
   AND is_plain_text(family_name, 256) AND is_plain_text(email, 256) AND is_plain_text(external_id, 256)`,
)
@Check(
  'users_posix',
  `is_posix_name(posix_name) AND fold_case(posix_name) NOT IN ('root', 'nobody')
   AND is_posix_id(uid, 500) AND is_posix_id(gid, 100) AND is_posix_path(shell) AND is_posix_path(home)`,
)
export class User {
  @PrimaryColumn('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'users_organization' })
  organizationId!: number;

  /** Increases in order of creation. Other tables refer to a user by it, and no API shows it. */
  @PrimaryColumn('bigint', { default: () => `nextval('directory_seq')` }) seq!: number;

  @Column('uuid', { generated: 'uuid' }) id!: string;
  @Column({ type: 'text', name: 'user_name', collation: 'C' }) userName!: string;
  @Column({ type: 'text', name: 'display_name', collation: 'C' }) displayName!: string;
  @Column('text', { name: 'given_name', nullable: true }) givenName!: string | null;
  @Column('text', { name: 'family_name', nullable: true }) familyName!: string | null;
  @Column('text', { nullable: true }) email!: string | null;
  @Column({ type: 'text', name: 'external_id', nullable: true, collation: 'C' }) externalId!: string | null;
  @Column('boolean', { default: true }) active!: boolean;

  /** The end date. `EndDates` disables the user when it comes, and a trigger keeps them from being enabled after it. */
  @TimeColumn('expires_at', { nullable: true }) expires!: Date | null;

  @Column('text', { default: 'member' }) role!: Role;
  @Column({ type: 'text', name: 'posix_name', collation: 'C' }) posixName!: string;
  @Column('bigint') uid!: number;
  @Column('bigint') gid!: number;
  @Column('text') shell!: string;
  @Column('text') home!: string;
  @TimeColumn('created_at') createdAt!: Date;

  /** Triggers set this, also when the user's keys or groups change. */
  @TimeColumn('modified_at') modifiedAt!: Date;
  @Column({ type: 'bigint', default: 0, ...SET_BY_TRIGGERS }) revision!: number;
  @Column({ type: 'text', name: 'search_text', collation: 'C', default: '', ...SET_BY_TRIGGERS })
  searchText!: string;
}
