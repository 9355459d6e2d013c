import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { AuditService } from '../audit/audit.service.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { isOutage } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { Conflict } from '../platform/errors/domain-errors.js';

/** The first key of the advisory lock by which an import can be found from any process. The second is its organization. */
const IMPORT_LOCK = 0x696d7074;
/** An import that ends within this time is left to finish. */
const GRACE_MS = 500;
const CANCELLED = 'directory.import-cancel';

/** An import holds its organization's lock for as long as it runs. This lets a lock-out go ahead of it. */
@Injectable()
export class CancellableImports {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  /** Opens an import's transaction, without time limits. If it is cancelled, all of it is rolled back. */
  async transaction<T>(organization: string, work: (manager: EntityManager) => Promise<T>): Promise<T> {
    let begun: { organizationId: number; transactionId: string; at: Date } | undefined;
    try {
      return await this.database.transaction(
        async (manager) => {
          [begun] = await manager.query<NonNullable<typeof begun>[]>(
            `SELECT id AS "organizationId", pg_current_xact_id()::text AS "transactionId", date_trunc('milliseconds', now()) AS at,
               pg_advisory_xact_lock_shared($1, id) FROM organizations WHERE name = $2`,
            [IMPORT_LOCK, organization],
          );
          return work(manager);
        },
        { long: true },
      );
    } catch (error) {
      if (!begun || !isOutage(error)) throw error;
      const cancelled = await this.database.manager.query<unknown[]>(
        `SELECT FROM audit_events WHERE organization_id = $1 AND action = $2 AND at >= $3 AND pg_xact_status($4) <> 'committed'`,
        [begun.organizationId, CANCELLED, begun.at, begun.transactionId],
      );
      if (cancelled.length === 0) throw error;
      throw new Conflict(
        'file',
        'The import was cancelled, because a user had to be locked out at once. Nothing was imported. Check that your file does not enable that user again, and repeat the import.',
      );
    }
  }

  /** Waits for an urgent change, and meanwhile cancels the imports that would hold it up. */
  async makeWayFor<T>(tenant: Tenant, actor: Actor, change: Promise<T>): Promise<T> {
    // If cancelling fails, the change waits as any other would.
    const timer = setInterval(() => void this.cancel(tenant, actor).catch(() => undefined), GRACE_MS);
    return change.finally(() => clearInterval(timer));
  }

  private async cancel(tenant: Tenant, actor: Actor): Promise<void> {
    const { manager } = this.database;
    const imports = `FROM pg_locks WHERE locktype = 'advisory' AND classid = $1 AND objid = $2 AND objsubid = 2
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
    const found = await manager.query<unknown[]>(`SELECT ${imports}`, [IMPORT_LOCK, tenant.id]);
    if (found.length === 0) return;
    // First, because this record is how the import learns why it lost its connection.
    await this.audit.record(tenant, actor, manager, { action: CANCELLED });
    await manager.query(`SELECT pg_terminate_backend(pid) ${imports}`, [IMPORT_LOCK, tenant.id]);
  }
}
