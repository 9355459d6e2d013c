import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';
import { Organization } from '../organizations/organization.entity.js';
import type { Sync } from './sync-history.js';

export const TOKEN_PREFIX = 'rollcall_scim_';

export interface TokenError {
  /** Milliseconds since the epoch. */
  at: number;
  status: number;
  reason: string;
}

@Entity('scim_tokens')
@Unique('scim_tokens_hash', ['tokenHash'])
@Index('scim_tokens_name', { synchronize: false })
@Check('scim_tokens_values', 'is_plain_text(name, 256)')
export class ScimToken {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'scim_tokens_organization' })
  organizationId!: number;

  @Column('text') name!: string;
  @Column('text', { name: 'token_hash' }) tokenHash!: string;
  @Column('text', { name: 'key_hint' }) keyHint!: string;
  /** The groups that the token is limited to. A deleted group's id stays, so that deleting it never lifts the limit. */
  @Column('uuid', { name: 'group_ids', array: true, nullable: true }) groupIds!: string[] | null;
  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('expires_at', { nullable: true }) expiresAt!: Date | null;
  @TimeColumn('last_used_at', { nullable: true }) lastUsedAt!: Date | null;
  /** Newest first. */
  @Column('jsonb', { default: [] }) syncs!: Sync[];
  @Column('jsonb', { name: 'last_error', nullable: true }) lastError!: TokenError | null;
}
