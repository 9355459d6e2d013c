import { Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Organization } from '../../../organizations/organization.entity.js';
import { TimeColumn } from '../../../platform/database/time-column.js';

/** Links a user to their account at a provider, which its issuer and subject identify. */
@Entity('sso_links')
@Unique('sso_links_identity', ['subject', 'issuer', 'organizationId'])
@Unique('sso_links_user', ['userId', 'issuer'])
export class SsoLink {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'sso_links_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  /** Normalized by `issuerKey`. */
  @Column('text') issuer!: string;
  @Column('text') subject!: string;

  /** No foreign key: a deleted user keeps their link for as long as they can be restored. */
  @Column('uuid', { name: 'user_id' }) userId!: string;

  /** The provider's `connectionId` at the last sign-in. If they differ, its settings have changed since. */
  @Column('uuid', { name: 'connection_id' }) connectionId!: string;
  @TimeColumn('last_used_at') lastUsedAt!: Date;
}
