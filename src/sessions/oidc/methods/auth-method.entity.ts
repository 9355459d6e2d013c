import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import { Organization } from '../../../organizations/organization.entity.js';
import { TimeColumn } from '../../../platform/database/time-column.js';
import type { ClientAuthMethod } from '../provider/oidc-client.js';

/** An organization's settings for one OpenID Connect provider. The API calls this an auth method. */
@Entity('auth_methods')
@Index('auth_methods_name', { synchronize: false })
@Check('auth_methods_values', 'is_plain_text(name, 256) AND is_plain_text(display_name, 256)')
export class AuthMethod {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'auth_methods_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('text') name!: string;
  @Column('text', { name: 'display_name' }) displayName!: string;
  @Column('text') issuer!: string;
  @Column('text', { name: 'client_id' }) clientId!: string;
  @Column('text', { name: 'client_secret' }) clientSecret!: string;
  @Column('text') scopes!: string;

  @Column('text', { name: 'token_endpoint_auth_method', nullable: true })
  tokenEndpointAuthMethod!: ClientAuthMethod | null;

  /**
   * Identifies the five values above, and is replaced when they change. Links and unfinished sign-ins record it,
   * because a sign-in that worked with the old values may not work with the new ones.
   */
  @Column('uuid', { name: 'connection_id' }) connectionId!: string;

  @Column('text', { name: 'username_claim', nullable: true }) usernameClaim!: string | null;
  @Column('boolean', { name: 'allow_new_user_creation' }) allowNewUserCreation!: boolean;
  @Column('text', { name: 'allowed_domains', array: true }) allowedDomains!: string[];
  @TimeColumn('created_at') createdAt!: Date;
}
