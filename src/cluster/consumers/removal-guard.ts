import { Injectable } from '@nestjs/common';
import type { Change } from '../../organizations/change.js';
import {
  describeRemoval,
  ImpactChanged,
  type Measurement,
  Previewed,
  RemovalRefused,
} from '../../organizations/impact.js';
import type { WriteHook } from '../../organizations/write-hooks.js';
import { ConsumerImpactMeter, removalLimit } from './impact-meter.js';

/**
 * Compares whom each consumer admits before a change and after it. It knows nothing of what the change does, so it
 * holds for every kind of change. It also ends previews, and checks `?expect=`.
 */
@Injectable()
export class RemovalGuard implements WriteHook {
  private readonly measurements = new WeakMap<Change, Measurement>();

  constructor(private readonly meter: ConsumerImpactMeter) {}

  async afterBegin(change: Change): Promise<void> {
    const { intent, expectedImpact } = change.actor;
    const isAsked = intent === 'preview' || expectedImpact !== undefined;
    if (isAsked || (intent !== 'unguarded' && (await removalLimit(change)) !== undefined))
      this.measurements.set(change, await this.meter.start(change));
  }

  async beforeCommit(change: Change): Promise<void> {
    const impact = await this.measurements.get(change)?.finish();
    if (!impact) return;
    const { intent, expectedImpact = impact.id } = change.actor;
    if (intent === 'preview') throw new Previewed(impact);
    if (expectedImpact !== impact.id) throw new ImpactChanged(impact);
    if (!impact.needsConfirmation || intent === 'unguarded') return;
    if (intent !== 'confirmed') throw new RemovalRefused(impact);
    const removals = impact.consumers.filter(({ exceeds }) => exceeds).map(describeRemoval);
    await change.audit({ action: 'removal.confirm', details: { impact: removals.join('; ') } });
  }
}
