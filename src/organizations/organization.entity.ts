import { Check, Column, Entity, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';

@Entity('organizations')
@Unique('organizations_name', ['name'])
@Check('organizations_values', `name ~ '^[a-z0-9][a-z0-9_-]{0,62}$' AND is_plain_text(display_name, 256)`)
@Check('organizations_id_ranges', 'posix_id_ranges <@ int8range(1000, 2147483648)')
export class Organization {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'BY DEFAULT' }) id!: number;
  @Column({ type: 'text', collation: 'C' }) name!: string;
  @Column('text', { name: 'display_name' }) displayName!: string;
  @Column('boolean', { name: 'scim_enabled', default: false }) scimEnabled!: boolean;

  /** The default ranges avoid subordinate ids, which begin at 100000, and the ranges that systemd uses. */
  @Column('int8multirange', { name: 'posix_id_ranges', default: '{[70000,100000),[1879048192,2147352576)}' })
  posixIdRanges!: string;

  /** The ids that have been allocated or skipped, in these ranges and in earlier ones. */
  @Column('int8multirange', { name: 'passed_posix_ids', default: '{}' }) passedPosixIds!: string;

  @TimeColumn('created_at') createdAt!: Date;

  /** With every change to what SCIM serves, triggers move the time forward and draw the version anew. */
  @TimeColumn('changed_at') changedAt!: Date;
  @Column('bigint', { default: 0 }) version!: number;
}
