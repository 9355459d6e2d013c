import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { PeriodicJob } from '../platform/queues/periodic-job.js';
import type { AuditEntry } from '../audit/audit.service.js';
import { intending } from '../organizations/impact.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';

const END_DATE_ACTOR: Actor = intending({ kind: 'command', name: 'end date' }, 'unguarded');
const HAS_ENDED = 'expires_at <= now()';

/**
 * Disables the users and removes the memberships whose end has come. Every instance runs this, and whichever comes
 * first does the work.
 */
@Injectable()
export class EndDates extends PeriodicJob {
  protected readonly intervalMs = 10_000;
  protected readonly warning = 'End dates were not applied, and will be tried again';
  private readonly organizationsInProgress = new Set<number>();

  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {
    super();
  }

  /** The server must not answer before the end dates that passed while it was down are applied, so this run may throw. */
  override async start(): Promise<void> {
    await this.run();
    this.schedule();
  }

  /** Organizations are handled in parallel, so that one that is busy with an import does not delay the others. */
  async run(): Promise<void> {
    const tenants = await this.database.manager.query<Tenant[]>(
      `SELECT id, name FROM organizations WHERE id IN (
         SELECT organization_id FROM users WHERE active AND ${HAS_ENDED}
         UNION SELECT organization_id FROM memberships WHERE ${HAS_ENDED})`,
    );
    await Promise.all(
      tenants.filter(({ id }) => !this.organizationsInProgress.has(id)).map((tenant) => this.apply(tenant)),
    );
  }

  private async apply(tenant: Tenant): Promise<void> {
    this.organizationsInProgress.add(tenant.id);
    await this.database
      .transaction(
        async (manager) => {
          const change = await this.changes.begin(tenant, END_DATE_ACTOR, manager);
          await change.audit(await endMemberships(change));
          await change.audit(await disableUsers(change));
        },
        { long: true },
      )
      .finally(() => this.organizationsInProgress.delete(tenant.id));
  }
}

async function disableUsers({ tenant, manager }: Change): Promise<AuditEntry[]> {
  const ended = await manager.query<{ id: string; name: string; expires: Date }[]>(
    `WITH ended AS (UPDATE users SET active = false WHERE organization_id = $1 AND active AND ${HAS_ENDED} RETURNING *)
     SELECT id, user_name AS name, expires_at AS expires FROM ended`,
    [tenant.id],
  );
  return ended.map(({ expires, ...target }) => ({ action: 'user.expire', target, details: { expires } }));
}

async function endMemberships({ tenant, manager }: Change): Promise<AuditEntry[]> {
  const ended = await manager.query<
    { id: string; name: string; userId: string; userName: string; expires: Date }[]
  >(
    `WITH ended AS (DELETE FROM memberships WHERE organization_id = $1 AND ${HAS_ENDED} RETURNING *)
     SELECT g.id, g.display_name AS name, u.id AS "userId", u.user_name AS "userName", ended.expires_at AS expires
     FROM ended JOIN users u ON u.organization_id = $1 AND u.seq = ended.user_seq
       JOIN groups g ON g.organization_id = $1 AND g.seq = ended.group_seq
     ORDER BY g.seq, u.seq`,
    [tenant.id],
  );
  return ended.map(({ id, name, ...details }) => ({
    action: 'membership.expire',
    target: { id, name },
    details,
  }));
}
