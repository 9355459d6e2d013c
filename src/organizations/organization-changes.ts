import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type AuditEntry, AuditService } from '../audit/audit.service.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { ADMIN_TIMEOUT_FACTOR, Database } from '../platform/database/database.js';
import { onCommit } from '../platform/database/transaction-events.js';
import { NotFound, Unavailable } from '../platform/errors/domain-errors.js';
import { KeyedQueue } from '../platform/queues/keyed-queue.js';
import type { Change } from './change.js';
import { type Impact, IMPACT_METER, type ImpactMeter } from './impact.js';
import { WriteHooks } from './write-hooks.js';

export type { Change };

/** Tells the triggers that the work will be rolled back, so they need not record history or mark rows as changed. */
const SKIP_REVISIONS_SQL = 'SET LOCAL rollcall.rehearsal = on';

type BeforeCommit = () => Promise<void>;

/** Every write to an organization's directory goes through here. */
@Injectable()
export class OrganizationChanges {
  private readonly queue: KeyedQueue<number>;

  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
    private readonly hooks: WriteHooks,
    @Inject(IMPACT_METER) private readonly meter: ImpactMeter,
    settings: Settings,
  ) {
    this.queue = new KeyedQueue({
      waitMs: settings.databaseTimeoutMs * ADMIN_TIMEOUT_FACTOR,
      refusal: () => new Unavailable("The organization's earlier changes took too long."),
    });
  }

  /** An organization has one writer at a time, so what the work has checked stays true until it commits. */
  run<T>(tenant: Tenant, actor: Actor, work: (change: Change) => Promise<T>): Promise<T> {
    // Writers queue here first. If they all waited at the lock behind an import, they would hold every connection.
    return this.queue.run(tenant.id, () =>
      this.database.transaction(async (manager) => work(await this.begin(tenant, actor, manager))),
    );
  }

  /** Like `run`, for a transaction that the caller has opened and will commit. */
  async begin(tenant: Tenant, actor: Actor, manager: EntityManager): Promise<Change> {
    // The triggers that keep the access history read the actor's name from this setting.
    const locked: unknown[] = await manager.query(
      `SELECT set_config('rollcall.actor', $2, true) FROM organizations WHERE id = $1 FOR NO KEY UPDATE`,
      [tenant.id, actor.name],
    );
    if (locked.length === 0) throw new NotFound('There is no such organization.');
    await actor.recheck?.(manager);
    const audited: AuditEntry[] = [];
    const change: Change = {
      tenant,
      actor,
      manager,
      audited,
      audit: async (entries) => {
        for (const entry of [entries].flat()) audited.push(entry);
        if (actor.intent !== 'preview') await this.audit.record(tenant, actor, manager, entries);
      },
    };
    if (actor.intent === 'preview') await manager.query(SKIP_REVISIONS_SQL);
    await this.hooks.call('afterBegin', change);
    onCommit(manager, {
      beforeCommit: () => this.hooks.call('beforeCommit', change),
      afterCommit: () => this.hooks.announceCommit(change),
    });
    return change;
  }

  /** Does the work, and returns whom it takes from each consumer. */
  async measure(change: Change, work: () => Promise<unknown>): Promise<Impact> {
    const measurement = await this.meter.start(change);
    await work();
    return measurement.finish();
  }

  /** Like `measure`, but undoes the work. Where there is no consumer, the work is not done at all. */
  async rehearse(change: Change, work: () => Promise<unknown>): Promise<Impact> {
    const measurement = await this.meter.start(change);
    if (!measurement.hasConsumers) return measurement.finish();
    await change.manager.query(`SAVEPOINT rehearsal; ${SKIP_REVISIONS_SQL}`);
    try {
      await work();
      return await measurement.finish();
    } finally {
      await change.manager.query('ROLLBACK TO SAVEPOINT rehearsal');
    }
  }

  /** @deprecated Pass a `WriteHook` to `startServer` instead. */
  register(watcher: {
    guard(change: Change, actor: Actor): Promise<BeforeCommit | undefined>;
    watch?(change: Change): Promise<{ isWatching: boolean; impact: () => Promise<Partial<Impact>> }>;
  }): void {
    const checks = new WeakMap<Change, BeforeCommit | undefined>();
    this.hooks.add({
      afterBegin: async (change) => void checks.set(change, await watcher.guard(change, change.actor)),
      beforeCommit: async (change) => checks.get(change)?.(),
    });
  }
}
