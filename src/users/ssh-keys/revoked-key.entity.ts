import { Check, Column, Entity, ForeignKey, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';
import { TimeColumn } from '../../platform/database/time-column.js';

/** A key that no user may have. Enrolled machines also refuse it in a user's own authorized_keys file. */
@Entity('revoked_keys')
@Unique('revoked_keys_fingerprint', ['organizationId', 'fingerprint'])
@Check('revoked_keys_values', `key COLLATE "C" ~ '^[a-z0-9@.-]+ [A-Za-z0-9+/=]+$'`)
export class RevokedKey {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'revoked_keys_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  /** The type and the base64 text, without options or a comment. */
  @Column('text') key!: string;
  /** It begins with `SHA256:`. */
  @Column({ type: 'text', collation: 'C' }) fingerprint!: string;
  /** The userNames of those from whom it was taken. */
  @Column('text', { array: true, default: '{}' }) owners!: string[];
  @TimeColumn('revoked_at') revokedAt!: Date;
  @Column('text', { name: 'revoked_by' }) revokedBy!: string;
  /** Set if it was revoked by a member, who may revoke only so many. */
  @Column('uuid', { name: 'member_id', nullable: true }) memberId!: string | null;
}
