import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { type AuditEntry, AuditService } from '../audit/audit.service.js';
import { Settings } from '../platform/config/settings.js';
import { ADMIN_TIMEOUT_FACTOR, Database } from '../platform/database/database.js';
import { Unavailable } from '../platform/errors/domain-errors.js';
import { Turns } from '../platform/queues/turns.js';

/** A transaction that is the only writer of one organization. */
export interface Change {
  readonly tenant: Tenant;
  readonly manager: EntityManager;
  readonly audit: (entry: AuditEntry) => Promise<void>;
}

@Injectable()
export class OrganizationChanges {
  private readonly turns = new Turns<number>();

  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
    private readonly settings: Settings,
  ) {}

  /** Writers of one organization take turns, so what one has checked stays true until it commits. */
  run<T>(tenant: Tenant, actor: Actor, work: (change: Change) => Promise<T>): Promise<T> {
    const waitMs = this.settings.databaseTimeoutMs * ADMIN_TIMEOUT_FACTOR;
    const late = (): Error => new Unavailable("The organization's earlier changes took too long.");
    // They queue here first. Waiting at the lock, behind an import, they would hold every connection.
    return this.turns.runWithin(tenant.id, waitMs, late, () =>
      this.database.transaction(async (manager) => work(await this.begin(tenant, actor, manager))),
    );
  }

  /** Takes the organization's turn inside a transaction that the caller has opened. */
  async begin(tenant: Tenant, actor: Actor, manager: EntityManager): Promise<Change> {
    await manager.query('SELECT FROM organizations WHERE id = $1 FOR NO KEY UPDATE', [tenant.id]);
    await actor.recheck?.(manager);
    return { tenant, manager, audit: (entry) => this.audit.record(tenant, actor, manager, entry) };
  }
}
