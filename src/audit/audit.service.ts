import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { EntityManager, Repository } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { AuditEvent } from './audit-event.entity.js';

export interface AuditEntry {
  /** `<subject>.<verb>`, such as `user.create`. */
  action: string;
  target?: { id?: string; name: string };
  /** Never a password, token or link. */
  details?: object;
}

export interface AuditFilter extends ListOptions {
  actor?: string;
  action?: string;
}

@Injectable()
export class AuditService {
  constructor(@InjectRepository(AuditEvent) private readonly events: Repository<AuditEvent>) {}

  /** Takes the change's own transaction, so that both are stored or neither. No tenant: the platform's log. */
  async record(
    tenant: Tenant | null,
    actor: Actor,
    manager: EntityManager,
    entry: AuditEntry,
  ): Promise<void> {
    await manager.insert(AuditEvent, {
      organizationId: tenant?.id ?? null,
      actorKind: actor.kind,
      actorId: actor.id ?? null,
      actorName: actor.name,
      address: actor.address ?? null,
      action: entry.action,
      targetId: entry.target?.id ?? null,
      targetName: entry.target?.name ?? null,
      details: entry.details ?? {},
    });
  }

  /** Newest first. */
  list(tenant: Tenant | null, filter: AuditFilter): Promise<Listing<AuditEvent>> {
    const query = this.events
      .createQueryBuilder('e')
      .where(tenant ? 'e.organization_id = :id' : 'e.organization_id IS NULL', { id: tenant?.id })
      .orderBy('e.id', 'DESC');
    const { actor, action } = filter;
    if (actor) {
      query.andWhere('(strpos(fold_case(e.actor_name), fold_case(:actor)) > 0 OR e.actor_id = :actor)', {
        actor,
      });
    }
    if (action) query.andWhere(`starts_with(e.action || '.', :action || '.')`, { action });
    return listPage(query, ['e.actor_name', 'e.action', 'e.target_name'], filter);
  }
}

/** For an update's record: the fields that differ, each with its old and new value. */
export function differences<T extends object>(before: T, after: Partial<T>): Record<string, object> {
  return Object.fromEntries(
    (Object.keys(after) as (keyof T & string)[])
      .filter((key) => after[key] !== before[key])
      .map((key) => [key, { from: before[key], to: after[key] }]),
  );
}
