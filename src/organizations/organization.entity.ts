import { Check, Column, Entity, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../platform/database/time-column.js';

@Entity('organizations')
@Unique('organizations_name', ['name'])
@Check('organizations_values', `name ~ '^[a-z0-9][a-z0-9_-]{0,62}$' AND is_plain_text(display_name, 256)`)
export class Organization {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'BY DEFAULT' }) id!: number;
  @Column({ type: 'text', collation: 'C' }) name!: string;
  @Column('text', { name: 'display_name' }) displayName!: string;
  @Column('boolean', { name: 'scim_enabled', default: false }) scimEnabled!: boolean;
  @Column('bigint', { name: 'next_posix_id', default: 100000 }) nextPosixId!: number;
  @TimeColumn('created_at') createdAt!: Date;

  /** With every change to what SCIM serves, triggers move the time forward and draw the version anew. */
  @TimeColumn('changed_at') changedAt!: Date;
  @Column('bigint', { default: 0 }) version!: number;
}
