import { hash } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { AuditEntry } from '../../audit/audit.service.js';
import type { Change } from '../../organizations/change.js';
import type { ConsumerImpact, Impact, ImpactMeter, Measurement } from '../../organizations/impact.js';
import { policiesOf } from '../../policies/policies.service.js';
import { ScimToken } from '../../scim-tokens/scim-token.entity.js';
import { TokenActivity } from '../../scim-tokens/token-activity.js';
import { type AccessState, readAccessState } from './access-state.js';
import { MACHINE_GROUP_CONSUMERS, type MachineGroupConsumers, tokenConsumers } from './consumer.js';
import { type Loss, lossesBetween } from './losses.js';

const NAMES_LISTED = 500;

export async function removalLimit({ tenant, manager }: Change): Promise<number | undefined> {
  return (await policiesOf(tenant, manager))['max-removal-percent'];
}

/** Works out a change's impact, from whom each consumer admits before it and after it. */
@Injectable()
export class ConsumerImpactMeter implements ImpactMeter {
  constructor(
    private readonly activity: TokenActivity,
    @Inject(MACHINE_GROUP_CONSUMERS) private readonly machineGroupConsumers: MachineGroupConsumers,
  ) {}

  async start(change: Change): Promise<Measurement> {
    const { tenant, manager } = change;
    const limit = await removalLimit(change);
    const tokens = await this.activity.withUnwritten(() =>
      manager.find(ScimToken, { where: { organizationId: tenant.id }, order: { createdAt: 'ASC' } }),
    );
    const read = async (): Promise<AccessState | undefined> => {
      const consumers = [
        ...(await this.machineGroupConsumers(tenant, manager)),
        ...(await tokenConsumers(tenant, tokens, manager)),
      ];
      return consumers.length > 0 ? readAccessState(change, consumers) : undefined;
    };
    const before = await read();
    return {
      hasConsumers: before !== undefined,
      finish: async () => {
        const after = before && (await read());
        return impactOf(after ? lossesBetween(before, after) : [], limit, change.audited);
      },
    };
  }
}

function impactOf(losses: Loss[], limit: number | undefined, audited: readonly AuditEntry[]): Impact {
  const consumers = losses
    .map(({ consumer, people, notAdmitted, lostKeys, lostShell, renamed, sudo }): ConsumerImpact => {
      const removed = notAdmitted.concat(lostKeys, lostShell, renamed).sort();
      return {
        ...consumer.label,
        people,
        removed: removed.length,
        names: removed.slice(0, NAMES_LISTED),
        lostKeys: lostKeys.length,
        lostShell: lostShell.length,
        renamed: renamed.length,
        sudoRemoved: sudo.length,
        sudoNames: sudo.slice(0, NAMES_LISTED),
        exceeds: limit !== undefined && removed.length > 1 && removed.length * 100 > limit * people,
      };
    })
    .sort((a, b) => b.removed / b.people - a.removed / a.people);
  return {
    id: impactId(losses, audited),
    consumers,
    maxRemovalPercent: limit,
    needsConfirmation: consumers.some(({ exceeds }) => exceeds),
  };
}

/** Covers what the change does and who loses what, but not how many others there are: an unrelated change keeps the id. */
function impactId(losses: Loss[], audited: readonly AuditEntry[]): string {
  const lost = losses.map((loss) => digestOf({ ...loss, consumer: loss.consumer.key, people: undefined }));
  // What a change creates gets a new id at every attempt, and perhaps another UID or GID.
  const done = audited.map((entry) =>
    digestOf(entry.action.endsWith('.create') ? [entry.action, entry.target?.name] : entry),
  );
  return hash('sha256', [...lost, ...done].sort().join('\n')).slice(0, 32);
}

/** A large group's entries are long and begin alike, so their digests are much quicker to sort. */
function digestOf(value: object): string {
  return hash('sha256', JSON.stringify(value), 'base64');
}
