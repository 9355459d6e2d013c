import { Check, Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn, Unique } from 'typeorm';
import { User } from '../users/user.entity.js';

/** Someone who can sign in: a directory user (`userId`) or a platform admin (`adminName`). */
@Entity('accounts')
@Unique('accounts_user_id', ['userId'])
@Index('accounts_admin_name', { synchronize: false })
@Check('accounts_owner', '(user_id IS NULL) <> (admin_name IS NULL) AND is_plain_text(admin_name, 256)')
export class Account {
  @PrimaryGeneratedColumn('uuid') id!: string;

  @Column('uuid', { name: 'user_id', nullable: true })
  @ForeignKey(() => User, 'id', { name: 'accounts_user', onDelete: 'CASCADE' })
  userId!: string | null;

  @Column('text', { name: 'admin_name', nullable: true }) adminName!: string | null;
  @Column('text', { name: 'password_hash', nullable: true }) passwordHash!: string | null;

  /** Each session stores the value that it began with, so incrementing this ends all of the account's sessions. */
  @Column('integer', { name: 'session_epoch', default: 0 }) sessionEpoch!: number;

  /**
   * Someone has signed in to this account through an invitation or an email address that came from an API key or from a
   * group's manager. The key's holder or the manager may therefore control it, so a trigger removes its credentials if
   * the user becomes an admin. The column keeps its older name, which that trigger uses.
   */
  @Column('boolean', { name: 'via_api_key', default: false }) viaKeyOrManager!: boolean;
}
