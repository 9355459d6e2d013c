import { Column, Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { Account } from '../account.entity.js';

@Entity('second_factors')
export class SecondFactor {
  @PrimaryColumn('uuid', { name: 'account_id' })
  @ForeignKey(() => Account, { name: 'second_factors_account', onDelete: 'CASCADE' })
  accountId!: string;

  /** In base32. Codes are computed from it, so it cannot be hashed. */
  @Column('text') seed!: string;

  /** The 30-second step of the last code accepted. Only a code of a later step is accepted, so no code works twice. */
  @Column('bigint', { name: 'last_step' }) lastStep!: number;
  @Column('text', { name: 'recovery_hashes', array: true }) recoveryHashes!: string[];
}
