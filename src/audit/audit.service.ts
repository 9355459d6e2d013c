import { isDeepStrictEqual } from 'node:util';
import { Inject, Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { EntityManager, Repository, SelectQueryBuilder } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { type Listing, type ListOptions, listPage, whereWords } from '../platform/database/listing.js';
import { AuditEvent } from './audit-event.entity.js';
import { AUDIT_LISTENER, type AuditEntry, type AuditListener } from './audit-listener.js';

export type { AuditEntry };

export interface AuditFilter extends ListOptions {
  actor?: string;
  action?: string;
  /** Only the changes to the user or group with this id. For a user, that includes memberships but not sign-ins. */
  about?: string;
  /** The id or the name of a record's target, or any name or UID that a user has had. */
  target?: string;
  /** Both ends are included. */
  since?: Date;
  until?: Date;
}

const BATCH_SIZE = 2000;

const SEARCHED_COLUMNS = [
  'e.actor_name',
  'e.action',
  'e.target_name',
  ...['userName', 'posixName', 'uid'].map((key) => `e.details ->> '${key}'`),
];

/**
 * The ids of the users who have had `:target` as a name or a UID, and of the groups and other things that have had it
 * as their name. The log itself knows those who were purged before the access history began.
 */
const IDS_OF_TARGET = `
  SELECT id::text FROM user_periods WHERE organization_id = :id
    AND fold_case(:target) IN (fold_case(user_name), fold_case(posix_name), uid::text)
  UNION SELECT target_id FROM audit_events WHERE organization_id = :id AND (fold_case(target_name) = fold_case(:target)
    OR (starts_with(action, 'user.') AND fold_case(:target) IN (fold_case(details ->> 'posixName'), details ->> 'uid')))
  UNION SELECT lower(:target)`;

@Injectable()
export class AuditService {
  constructor(
    @InjectRepository(AuditEvent) private readonly events: Repository<AuditEvent>,
    @Inject(AUDIT_LISTENER) private readonly listener: AuditListener,
  ) {}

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
    if (tenant) await this.listener.afterRecord({ tenant, actor, manager, entries: [entries].flat() });
  }

  /** Newest first. */
  list(tenant: Tenant | null, filter: AuditFilter): Promise<Listing<AuditEvent>> {
    return listPage(this.query(tenant, filter), SEARCHED_COLUMNS, filter);
  }

  /** Like `list`, but with every record whatever the offset and the limit, in batches. */
  async *all(tenant: Tenant | null, filter: AuditFilter): AsyncGenerator<AuditEvent[]> {
    const query = this.query(tenant, filter).limit(BATCH_SIZE);
    if (filter.search)
      whereWords(query, `searchable(concat_ws(' ', ${SEARCHED_COLUMNS.join()}))`, filter.search);
    let batch = await query.getMany();
    while (batch.length > 0) {
      yield batch;
      if (batch.length < BATCH_SIZE) return;
      batch = await query
        .clone()
        .andWhere('e.id < :last', { last: batch.at(-1)!.id })
        .getMany();
    }
  }

  private query(tenant: Tenant | null, filter: AuditFilter): SelectQueryBuilder<AuditEvent> {
    const query = this.events
      .createQueryBuilder('e')
      .where(tenant ? 'e.organization_id = :id' : 'e.organization_id IS NULL', { id: tenant?.id ?? null })
      .orderBy('e.id', 'DESC');
    const { actor, action, about, target, since, until } = filter;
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
    if (target) {
      query.addCommonTableExpression(IDS_OF_TARGET, 'targets').andWhere(
        `(e.target_id IN (TABLE targets) OR e.details ->> 'userId' IN (TABLE targets)
            OR fold_case(e.target_name) = fold_case(:target))`,
        { target },
      );
    }
    if (since) query.andWhere('e.at >= :since', { since });
    if (until) query.andWhere('e.at <= :until', { until });
    return query;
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
