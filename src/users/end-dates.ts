import { Injectable, Logger, type OnModuleDestroy } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { intending } from '../organizations/impact.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';

const INTERVAL_MS = 10_000;
const END_DATE: Actor = intending({ kind: 'command', name: 'end date' }, 'unguarded');
const DUE = 'active AND expires_at <= now()';

/** Disables users whose end date has come. Every instance runs it, and the first to get there does the work. */
@Injectable()
export class EndDates implements OnModuleDestroy {
  private readonly underWay = new Set<number>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  /** Catches up, so that a server which was down never answers with such a user enabled, and then keeps up. */
  async start(): Promise<void> {
    await this.run();
    const warn = (error: unknown): void =>
      new Logger(EndDates.name).warn(`End dates were not applied, and will be tried again: ${String(error)}`);
    this.timer = setInterval(() => void this.run().catch(warn), INTERVAL_MS).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  /** Organizations go side by side, so that one which is busy with an import holds up no other. */
  async run(): Promise<void> {
    const tenants = await this.database.manager.query<Tenant[]>(
      `SELECT id, name FROM organizations WHERE id IN (SELECT organization_id FROM users WHERE ${DUE})`,
    );
    await Promise.all(tenants.filter(({ id }) => !this.underWay.has(id)).map((tenant) => this.apply(tenant)));
  }

  private async apply(tenant: Tenant): Promise<void> {
    this.underWay.add(tenant.id);
    await this.database
      .transaction(
        async (manager) => {
          const { audit } = await this.changes.begin(tenant, END_DATE, manager);
          const ended = await manager.query<{ id: string; name: string; expires: Date }[]>(
            `WITH ended AS (UPDATE users SET active = false WHERE organization_id = $1 AND ${DUE} RETURNING *)
             SELECT id, user_name AS name, expires_at AS expires FROM ended`,
            [tenant.id],
          );
          await audit(
            ended.map(({ expires, ...target }) => ({ action: 'user.expire', target, details: { expires } })),
          );
        },
        { long: true },
      )
      .finally(() => this.underWay.delete(tenant.id));
  }
}
