import { isDeepStrictEqual } from 'node:util';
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
  /** Must not contain a password, a token or an invitation link. */
  details?: object;
}

export interface AuditFilter extends ListOptions {
  actor?: string;
  action?: string;
  /** Only the changes to the user or group with this id. For a user, that includes memberships but not sign-ins. */
  about?: string;
}

@Injectable()
export class AuditService {
  constructor(@InjectRepository(AuditEvent) private readonly events: Repository<AuditEvent>) {}

  /**
   * Pass the change's own transaction as `manager`, so that the change and its record are stored together or not at all.
   * A null tenant writes to the platform's log.
   */
  async record(
    tenant: Tenant | null,
    actor: Actor,
    manager: EntityManager,
    entries: AuditEntry | AuditEntry[],
  ): Promise<void> {
    const { kind, id, name, address, apiKey } = actor;
    await manager.query(
      `INSERT INTO audit_events
         (organization_id, actor_kind, actor_id, actor_name, address, api_key, action, target_id, target_name, details)
       SELECT $1, $2, $3, $4, $5, $6, action, target ->> 'id', target ->> 'name', coalesce(details, '{}')
       FROM jsonb_to_recordset($7) AS entry (action text, target jsonb, details jsonb)`,
      [
        tenant?.id,
        kind,
        id,
        name,
        address,
        apiKey && { id: apiKey.id, title: apiKey.title },
        JSON.stringify([entries].flat()),
      ],
    );
  }

  /** Newest first. */
  list(tenant: Tenant | null, filter: AuditFilter): Promise<Listing<AuditEvent>> {
    const query = this.events
      .createQueryBuilder('e')
      .where(tenant ? 'e.organization_id = :id' : 'e.organization_id IS NULL', { id: tenant?.id })
      .orderBy('e.id', 'DESC');
    const { actor, action, about } = filter;
    if (about) {
      query.andWhere(
        `(e.target_id = :about OR e.details ->> 'userId' = :about) AND e.action NOT LIKE 'session.%'`,
        { about },
      );
    }
    if (actor) {
      query.andWhere('(strpos(fold_case(e.actor_name), fold_case(:actor)) > 0 OR e.actor_id = :actor)', {
        actor,
      });
    }
    if (action) query.andWhere(`starts_with(e.action || '.', :action || '.')`, { action });
    return listPage(query, ['e.actor_name', 'e.action', 'e.target_name'], filter);
  }
}

/** Returns the fields that differ, each with its old and new value, for the audit record of an update. */
export function differences<T extends object>(before: T, after: Partial<T>): Record<string, object> {
  return Object.fromEntries(
    (Object.keys(after) as (keyof T & string)[])
      .filter((key) => !isDeepStrictEqual(after[key], before[key]))
      .map((key) => [key, { from: before[key], to: after[key] }]),
  );
}
