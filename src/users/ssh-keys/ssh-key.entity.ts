import { Check, Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../user.entity.js';

@Entity('ssh_keys')
@ForeignKey(() => User, ['organizationId', 'userSeq'], ['organizationId', 'seq'], {
  name: 'ssh_keys_user',
  onDelete: 'CASCADE',
})
@Check('ssh_keys_line', 'is_plain_text(line, 8192)')
@Index('ssh_keys_fingerprint', { synchronize: false })
export class SshKey {
  @PrimaryColumn('integer', { name: 'organization_id' }) organizationId!: number;
  @PrimaryColumn('bigint', { name: 'user_seq' }) userSeq!: number;

  /** sshd obeys the first line that matches, so the order of a user's keys matters. */
  @PrimaryColumn('integer') position!: number;

  @Column('uuid', { generated: 'uuid' }) id!: string;
  @Column('text') line!: string;
}
