import { Column, Entity, ForeignKey, Index, PrimaryColumn, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { Organization } from '../../organizations/organization.entity.js';
import { TimeColumn } from '../../platform/database/time-column.js';
import { Machine } from '../status/machine.entity.js';

/** An order to every machine to end a user's processes. A trigger deletes it when the user is enabled. */
@Entity('lock_outs')
@Unique('lock_outs_user', ['userId'])
export class LockOut {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'lock_outs_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @Column('uuid', { name: 'user_id' }) userId!: string;
  /** The user's UID when they were locked out, which is the one that their processes have. */
  @Column('bigint') uid!: number;
  @TimeColumn('locked_at') lockedAt!: Date;
  @Column('text', { name: 'locked_by' }) lockedBy!: string;
}

@Entity('lock_out_confirmations')
@Index('lock_out_confirmations_by_machine', ['machineId'])
export class LockOutConfirmation {
  @PrimaryColumn('uuid', { name: 'lock_out_id' })
  @ForeignKey(() => LockOut, { name: 'lock_out_confirmations_lock_out', onDelete: 'CASCADE' })
  lockOutId!: string;

  @PrimaryColumn('uuid', { name: 'machine_id' })
  @ForeignKey(() => Machine, { name: 'lock_out_confirmations_machine', onDelete: 'CASCADE' })
  machineId!: string;

  @TimeColumn('confirmed_at') confirmedAt!: Date;
}
