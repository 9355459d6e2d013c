import { Column, Entity, ForeignKey, Index, PrimaryGeneratedColumn } from 'typeorm';
import type { Actor } from '../platform/access/caller.js';
import { TimeColumn } from '../platform/database/time-column.js';

/** A record holds copies of the names, so that it stays readable after the people in it are deleted. */
@Entity('audit_events')
@Index('audit_events_by_organization', ['organizationId', 'id'])
@Index('audit_events_by_target', ['targetId'])
@Index('audit_events_by_member', { synchronize: false })
@Index('audit_events_failed_sign_ins', { synchronize: false })
export class AuditEvent {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'BY DEFAULT' }) id!: number;

  @Column('integer', { name: 'organization_id', nullable: true })
  @ForeignKey('organizations', { name: 'audit_events_organization' })
  organizationId!: number | null;

  @TimeColumn('at', { default: () => 'clock_timestamp()' }) at!: Date;
  @Column('text', { name: 'actor_kind' }) actorKind!: Actor['kind'];
  @Column('text', { name: 'actor_id', nullable: true }) actorId!: string | null;
  @Column('text', { name: 'actor_name' }) actorName!: string;
  @Column('text', { nullable: true }) address!: string | null;
  @Column('jsonb', { name: 'api_key', nullable: true }) apiKey!: NonNullable<Actor['apiKey']> | null;
  @Column('text') action!: string;
  @Column('text', { name: 'target_id', nullable: true }) targetId!: string | null;
  @Column('text', { name: 'target_name', nullable: true }) targetName!: string | null;
  @Column('jsonb') details!: object;
}
