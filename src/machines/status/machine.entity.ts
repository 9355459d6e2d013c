import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { TimeColumn } from '../../platform/database/time-column.js';
import { EnrolmentToken } from '../enrolment/enrolment-token.entity.js';
import { MachineGroup } from '../groups/machine-group.entity.js';

export const MACHINE_CREDENTIAL_PREFIX = 'rollcall_machine_';

/** What a machine last said of itself. Nothing in it can be trusted beyond its size. */
export interface MachineReport {
  version?: string;
  /** Of the snapshot that it has applied. */
  checksum?: string;
  users?: number;
  appliesSudo: boolean;
  errors: string[];
  warnings: string[];
  /** The first few users and groups that it has left out, each with the reason. */
  leftOut: string[];
  leftOutTotal: number;
}

@Entity('machines')
@Unique('machines_credential', ['credentialHash'])
@Unique('machines_hostname', ['machineGroupId', 'hostname'])
@Index('machines_replaced_credential', ['replacedCredentialHash'])
@Index('machines_by_enrolment_token', ['enrolmentTokenId'])
@Check('machines_values', `hostname ~ '^[a-z0-9._-]{1,253}$'`)
export class Machine {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('uuid', { name: 'machine_group_id' })
  @ForeignKey(() => MachineGroup, { name: 'machines_machine_group', onDelete: 'CASCADE' })
  machineGroupId!: string;

  @Column({ type: 'text', collation: 'C' }) hostname!: string;
  @Column('text', { name: 'credential_hash' }) credentialHash!: string;

  /** The credential of the record that this one replaced. If it is used again, two machines have this host name. */
  @Column('text', { name: 'replaced_credential_hash', nullable: true }) replacedCredentialHash!:
    string | null;

  @Column('uuid', { name: 'enrolment_token_id', nullable: true })
  @ForeignKey(() => EnrolmentToken, { name: 'machines_enrolment_token', onDelete: 'SET NULL' })
  enrolmentTokenId!: string | null;

  @TimeColumn('enrolled_at') enrolledAt!: Date;
  @TimeColumn('last_seen_at') lastSeenAt!: Date;
  @Column('text') address!: string;
  @Column('jsonb', { nullable: true }) report!: MachineReport | null;

  /** A machine numbers its reports. A number that does not rise comes from a second machine with the same credential. */
  @Column('bigint', { name: 'report_counter', default: 0 }) reportCounter!: number;
  @TimeColumn('clone_seen_at', { nullable: true }) cloneSeenAt!: Date | null;
  @TimeColumn('namesake_seen_at', { nullable: true }) namesakeSeenAt!: Date | null;
}
