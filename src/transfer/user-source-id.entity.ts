import { Column, Entity, ForeignKey, Index, PrimaryColumn } from 'typeorm';
import { User } from '../users/user.entity.js';

/** What a source of imports calls a user, such as `objectguid:…`. It outlasts a rename, and is never served. */
@Entity('user_source_ids')
@Index('user_source_ids_by_user', ['userSeq'])
@ForeignKey(() => User, ['organizationId', 'userSeq'], ['organizationId', 'seq'], {
  name: 'user_source_ids_user',
  onDelete: 'CASCADE',
})
export class UserSourceId {
  @PrimaryColumn({ type: 'text', name: 'source_id', collation: 'C' }) sourceId!: string;
  @PrimaryColumn('integer', { name: 'organization_id' }) organizationId!: number;
  @Column('bigint', { name: 'user_seq' }) userSeq!: number;
}
