import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';
import { TimeColumn } from '../../platform/database/time-column.js';

export const RESOLVE_MODES = ['everyone', 'admitted'] as const;

export interface SudoRule {
  /** The id of the group whose admitted members get the right. */
  group: string;
  /** Absent for every command. */
  commands?: string[];
  runAs?: string;
}

@Entity('machine_groups')
@Index('machine_groups_name', { synchronize: false })
@Check(
  'machine_groups_values',
  `is_plain_text(name, 256) AND resolve IN ('everyone', 'admitted') AND forget_after_days > 0`,
)
export class MachineGroup {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'machine_groups_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('text') name!: string;

  /** The ids of deleted groups stay here and in `sudo`, so that undoing the deletion brings their rights back. */
  @Column('uuid', { array: true }) login!: string[];
  @Column('jsonb', { default: [] }) sudo!: SudoRule[];

  @Column('text', { default: 'everyone' }) resolve!: (typeof RESOLVE_MODES)[number];
  @Column('boolean', { name: 'home_keys', default: false }) homeKeys!: boolean;
  @Column('boolean', { name: 'end_sessions', default: false }) endSessions!: boolean;
  @Column('integer', { name: 'forget_after_days', nullable: true }) forgetAfterDays!: number | null;
  @TimeColumn('created_at') createdAt!: Date;
}
