import { Injectable } from '@nestjs/common';
import { AuditService } from '../../audit/audit.service.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { PeriodicJob } from '../../platform/queues/periodic-job.js';

const ACTOR: Actor = { kind: 'command', name: 'forgetAfterDays' };
const IS_DUE_SQL = `g.id = m.machine_group_id AND m.last_seen_at < now() - g.forget_after_days * interval '24 hours'`;

/**
 * Deletes the machines that have been silent for their machine group's `forgetAfterDays`. After an outage, or the restore
 * of an old backup, every machine seems silent. So a machine goes only if it was also due at the previous run.
 */
@Injectable()
export class ForgetSilentMachines extends PeriodicJob {
  protected readonly intervalMs = 10 * 60_000;
  protected readonly warning = 'Silent machines were not deleted';
  private dueBefore: string[] = [];

  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {
    super();
  }

  run(): Promise<void> {
    const candidates = this.dueBefore.splice(0);
    return this.database.transaction(async (manager) => {
      const [forgotten] = await manager.query<
        [{ tenant: Tenant; id: string; name: string; details: object }[]]
      >(
        `DELETE FROM machines m USING machine_groups g JOIN organizations o ON o.id = g.organization_id
         WHERE ${IS_DUE_SQL} AND m.id = ANY ($1)
         RETURNING json_build_object('id', o.id, 'name', o.name) AS tenant, m.id, m.hostname AS name,
           json_build_object('machineGroup', g.name, 'lastSeenAt', m.last_seen_at) AS details`,
        [candidates],
      );
      for (const { tenant, details, ...target } of forgotten)
        await this.audit.record(tenant, ACTOR, manager, { action: 'machine.forget', target, details });
      const due = await manager.query<{ id: string }[]>(
        `SELECT m.id FROM machines m JOIN machine_groups g ON ${IS_DUE_SQL}`,
      );
      this.dueBefore = due.map(({ id }) => id);
    });
  }
}
