import { Injectable } from '@nestjs/common';
import { Gauge } from 'prom-client';
import type { Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Metrics } from '../../platform/observability/metrics.js';
import { sharedRead } from '../../platform/observability/shared-read.js';
import { MACHINE_STATES } from './machine-state.js';
import type { MachineCountsView } from './machine.dto.js';
import { MachinesService } from './machines.service.js';

type Counts = MachineCountsView & { organization: string };

/** Read from the database at each scrape, so that all instances report the same. */
@Injectable()
export class MachineMetrics {
  constructor(
    private readonly database: Database,
    private readonly machines: MachinesService,
    { registry }: Metrics,
  ) {
    const read = sharedRead(() => this.read());
    const gauge: Gauge = new Gauge({
      name: 'rollcall_machines',
      help: 'Enrolled machines, by machine group and state',
      labelNames: ['organization', 'machine_group', 'state'],
      registers: [registry],
      collect: async () => {
        const all = await read();
        gauge.reset();
        for (const counts of all)
          for (const state of MACHINE_STATES)
            gauge.labels(counts.organization, counts.machineGroupName, state).set(counts[state]);
      },
    });
  }

  private async read(): Promise<Counts[]> {
    const tenants = await this.database.manager.query<Tenant[]>(
      'SELECT id, name FROM organizations WHERE id IN (SELECT organization_id FROM machine_groups)',
    );
    const all: Counts[] = [];
    for (const tenant of tenants)
      for (const counts of await this.machines.count(tenant))
        all.push({ ...counts, organization: tenant.name });
    return all;
  }
}
