import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { MachineGroup } from '../groups/machine-group.entity.js';

export const ENROLMENT_TOKEN_PREFIX = 'rollcall_enrol_';

@Entity('enrolment_tokens')
@Unique('enrolment_tokens_hash', ['tokenHash'])
@Index('enrolment_tokens_name', { synchronize: false })
@Check('enrolment_tokens_values', 'is_plain_text(name, 256)')
export class EnrolmentToken {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('uuid', { name: 'machine_group_id' })
  @ForeignKey(() => MachineGroup, { name: 'enrolment_tokens_machine_group', onDelete: 'CASCADE' })
  machineGroupId!: string;

  @Column('text') name!: string;
  @Column('text', { name: 'token_hash' }) tokenHash!: string;
  @Column('text', { name: 'key_hint' }) keyHint!: string;
  @TimeColumn('created_at') createdAt!: Date;
  @TimeColumn('expires_at', { nullable: true }) expiresAt!: Date | null;
}
