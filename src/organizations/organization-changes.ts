import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { type AuditEntry, AuditService } from '../audit/audit.service.js';
import { Settings } from '../platform/config/settings.js';
import { ADMIN_TIMEOUT_FACTOR, Database } from '../platform/database/database.js';
import { NotFound, Unavailable } from '../platform/errors/domain-errors.js';
import { KeyedQueue } from '../platform/queues/keyed-queue.js';
import { beforeCommit } from './before-commit.js';
import type { Impact, IntendingActor } from './impact.js';

/** Work that will be rolled back need not stamp each member of a large group as changed. */
const REHEARSING = 'SET LOCAL rollcall.rehearsal = on';

/** A transaction that is the only writer of one organization. */
export interface Change {
  readonly tenant: Tenant;
  readonly manager: EntityManager;
  readonly audit: (entry: AuditEntry | AuditEntry[]) => Promise<void>;
}

/** What knows the consumers. It registers itself, so that the directory need not import it. */
export interface ChangeWatcher {
  /** Sees each change begin. What it returns runs just before the commit, and throws to prevent it. */
  guard(change: Change, actor: IntendingActor): Promise<(() => Promise<void>) | undefined>;
  /** Notes whom each consumer admits now, and returns what tells whom they have lost since. */
  watch(change: Change): Promise<{ isWatching: boolean; impact: () => Promise<Impact> }>;
}

@Injectable()
export class OrganizationChanges {
  private readonly queue: KeyedQueue<number>;
  private watcher!: ChangeWatcher;

  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
    settings: Settings,
  ) {
    this.queue = new KeyedQueue({
      waitMs: settings.databaseTimeoutMs * ADMIN_TIMEOUT_FACTOR,
      refusal: () => new Unavailable("The organization's earlier changes took too long."),
    });
  }

  register(watcher: ChangeWatcher): void {
    this.watcher = watcher;
  }

  /** Writers of one organization take turns, so what one has checked stays true until it commits. */
  run<T>(tenant: Tenant, actor: Actor, work: (change: Change) => Promise<T>): Promise<T> {
    // They queue here first. Waiting at the lock, behind an import, they would hold every connection.
    return this.queue.run(tenant.id, () =>
      this.database.transaction(async (manager) => work(await this.begin(tenant, actor, manager))),
    );
  }

  /** Takes the organization's turn inside a transaction that the caller has opened, and guards its commit. */
  async begin(tenant: Tenant, actor: Actor, manager: EntityManager): Promise<Change> {
    const locked: unknown[] = await manager.query(
      'SELECT FROM organizations WHERE id = $1 FOR NO KEY UPDATE',
      [tenant.id],
    );
    if (locked.length === 0) throw new NotFound('There is no such organization.');
    await actor.recheck?.(manager);
    const change: Change = {
      tenant,
      manager,
      audit: (entry) => this.audit.record(tenant, actor, manager, entry),
    };
    if ((actor as IntendingActor).intent === 'preview') await manager.query(REHEARSING);
    const check = await this.watcher.guard(change, actor);
    if (check) beforeCommit(manager, check);
    return change;
  }

  /** Does a change's work, and tells whom that takes from each consumer. */
  async measure(change: Change, work: () => Promise<unknown>): Promise<Impact> {
    const { impact } = await this.watcher.watch(change);
    await work();
    return impact();
  }

  /** As `measure`, but undoes the work, and skips it where there is no consumer. */
  async rehearse(change: Change, work: () => Promise<unknown>): Promise<Impact> {
    const { isWatching, impact } = await this.watcher.watch(change);
    if (!isWatching) return impact();
    await change.manager.query(`SAVEPOINT rehearsal; ${REHEARSING}`);
    try {
      await work();
      return await impact();
    } finally {
      await change.manager.query('ROLLBACK TO SAVEPOINT rehearsal');
    }
  }
}
