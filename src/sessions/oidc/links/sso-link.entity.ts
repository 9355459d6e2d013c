import { Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Organization } from '../../../organizations/organization.entity.js';
import { TimeColumn } from '../../../platform/database/time-column.js';

/** Ties a user to one subject of one issuer. */
@Entity('sso_links')
@Unique('sso_links_identity', ['subject', 'issuer', 'organizationId'])
@Unique('sso_links_user', ['userId', 'issuer'])
export class SsoLink {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'sso_links_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  /** As `issuerKey` writes it. */
  @Column('text') issuer!: string;
  @Column('text') subject!: string;

  /** No foreign key: a deleted user keeps their link for as long as they can be restored. */
  @Column('uuid', { name: 'user_id' }) userId!: string;

  /** The method's settings with which it last worked. */
  @Column('uuid', { name: 'connection_id' }) connectionId!: string;
  @TimeColumn('last_used_at') lastUsedAt!: Date;
}
