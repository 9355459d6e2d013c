import { setTimeout } from 'node:timers/promises';
import type { INestApplicationContext } from '@nestjs/common';
import { EnrolmentTokensService } from '../machines/enrolment/enrolment-tokens.service.js';
import type { NewMachineGroupBody } from '../machines/groups/machine-group.dto.js';
import { MachineGroupsService } from '../machines/groups/machine-groups.service.js';
import { COMMAND_LINE, type Tenant } from '../platform/access/caller.js';
import { VERSION } from '../platform/config/version.js';
import { Database } from '../platform/database/database.js';

interface SampleMachine {
  hostname: string;
  /** It reports this, and applies nothing after its first sync. */
  error?: string;
  /** It takes this long to apply a change, so that it can be seen to be behind. */
  delayMs?: number;
  isSilent?: boolean;
}

const COMPUTE: SampleMachine[] = [
  { hostname: 'login-01' },
  { hostname: 'gpu-01' },
  { hostname: 'gpu-02', delayMs: 8000 },
  { hostname: 'gpu-03', error: 'Cannot write the accounts: no space left on device.' },
  { hostname: 'gpu-04', isSilent: true },
];
const STORAGE: SampleMachine[] = [{ hostname: 'storage-01' }];

export interface SampleMachineGroup {
  id: string;
  enrolmentToken: string;
  machines: SampleMachine[];
}

export async function createSampleMachineGroups(
  services: INestApplicationContext,
  tenant: Tenant,
  groupIds: Map<string, string>,
): Promise<SampleMachineGroup[]> {
  async function create(rules: NewMachineGroupBody, machines: SampleMachine[]): Promise<SampleMachineGroup> {
    const { id } = await services.get(MachineGroupsService).create(tenant, COMMAND_LINE, rules);
    const { token } = await services
      .get(EnrolmentTokensService)
      .create(tenant, COMMAND_LINE, id, { name: 'simulated machines' });
    return { id, enrolmentToken: token, machines };
  }
  const admins = groupIds.get('sudo-users')!;
  const sudo = [
    { group: admins },
    { group: groupIds.get('Research')!, commands: ['/usr/bin/systemctl restart slurmd'] },
  ];
  return [
    await create({ name: 'compute', login: [groupIds.get('slurm-users')!], sudo }, COMPUTE),
    await create({ name: 'storage', login: [admins] }, STORAGE),
  ];
}

/**
 * Simulates the machines through the routes that rollcall-sync calls, until `signal` is aborted. So they follow
 * changes and confirm lock-outs while the demo runs.
 */
export async function startSampleMachines(
  { app, url }: { app: INestApplicationContext; url: string },
  machineGroups: SampleMachineGroup[],
  signal: AbortSignal,
): Promise<void> {
  for (const { id, enrolmentToken, machines } of machineGroups) {
    for (const sample of machines) {
      const machine = new SimulatedMachine(url, sample, signal);
      await machine.enrol(enrolmentToken);
      if (sample.isSilent) {
        await app.get(Database).manager.query(
          `UPDATE machines SET enrolled_at = now() - interval '2 days', last_seen_at = now() - interval '2 days'
           WHERE machine_group_id = $1 AND hostname = $2`,
          [id, sample.hostname],
        );
      } else {
        await machine.sync();
        void machine.watch();
      }
    }
  }
}

const RETRY_MS = 5000;

class SimulatedMachine {
  private credential = '';
  private counter = 0;
  private seenChecksum = '';
  /** The report's lines about the snapshot that it has applied. */
  private applied: string[] = [];

  constructor(
    private readonly origin: string,
    private readonly sample: SampleMachine,
    private readonly signal: AbortSignal,
  ) {}

  async enrol(token: string): Promise<void> {
    this.credential = token;
    [this.credential = ''] = valuesIn(
      await this.call('enrol', [`hostname:${this.sample.hostname}`]),
      'credential',
    );
  }

  async sync(): Promise<void> {
    const { hostname, error } = this.sample;
    const snapshot = await this.call('snapshot');
    [this.seenChecksum = ''] = valuesIn(snapshot, 'end');
    if (!error || this.applied.length === 0) {
      this.applied = [
        `checksum:${this.seenChecksum}`,
        `users:${valuesIn(snapshot, 'user').length}`,
        ...valuesIn(snapshot, 'lock').map((id) => `locked:${id}`),
      ];
    }
    const about = [`hostname:${hostname}`, `counter:${++this.counter}`, `version:${VERSION}`, 'sudo:yes'];
    await this.call('report', [...about, ...this.applied, ...(error ? [`error:${error}`] : [])]);
  }

  /** Like a real machine, it keeps trying after a failure, such as the deletion of its record. */
  async watch(): Promise<void> {
    const { signal } = this;
    while (!signal.aborted) {
      try {
        if (!(await this.call('changes'))) continue;
        await setTimeout(this.sample.delayMs ?? 0, undefined, { signal });
        await this.sync();
      } catch {
        await setTimeout(RETRY_MS, undefined, { ref: false });
      }
    }
  }

  private async call(route: string, lines?: string[]): Promise<string> {
    const response = await fetch(`${this.origin}/api/machine/${route}`, {
      method: lines ? 'POST' : 'GET',
      headers: {
        authorization: `Bearer ${this.credential}`,
        ...(route === 'changes' && { 'if-none-match': `W/"${this.seenChecksum}"` }),
      },
      body: lines?.join('\n'),
      // A signal of its own, because fetch leaves a listener on the one that it is given.
      signal: AbortSignal.any([this.signal]),
    });
    const text = await response.text();
    if (response.status >= 400)
      throw new Error(`A simulated machine was answered with ${response.status}: ${text}`);
    return text;
  }
}

/** The first field of each line of this kind. */
function valuesIn(text: string, kind: string): string[] {
  return text
    .split('\n')
    .filter((line) => line.startsWith(`${kind}:`))
    .map((line) => line.split(':')[1]!);
}
