import { Injectable } from '@nestjs/common';
import {
  type ConsumerImpact,
  describeRemoval,
  type Impact,
  type IntendingActor,
  Previewed,
  RemovalRefused,
} from '../../organizations/impact.js';
import {
  type Change,
  type ChangeWatcher,
  OrganizationChanges,
} from '../../organizations/organization-changes.js';
import { PoliciesService } from '../../policies/policies.service.js';
import { ScimTokensService } from '../../scim-tokens/scim-tokens.service.js';
import { consumersOf } from './consumer.js';
import { type Loss, takeCensus } from './census.js';

/**
 * Compares whom each consumer admits before a change and after it. It knows nothing of what the change does,
 * so it holds for every kind.
 */
@Injectable()
export class RemovalGuard implements ChangeWatcher {
  constructor(
    private readonly policies: PoliciesService,
    private readonly tokens: ScimTokensService,
    changes: OrganizationChanges,
  ) {
    changes.register(this);
  }

  async guard(change: Change, { intent }: IntendingActor): ReturnType<ChangeWatcher['guard']> {
    if (intent === 'unguarded') return undefined;
    if (intent !== 'preview' && (await this.limitOf(change)) === undefined) return undefined;
    const watch = await this.watch(change);
    return async () => {
      const impact = await watch.impact();
      if (intent === 'preview') throw new Previewed(impact);
      if (!impact.needsConfirmation) return;
      if (intent !== 'confirmed') throw new RemovalRefused(impact);
      const removals = impact.consumers.filter(({ exceeds }) => exceeds).map(describeRemoval);
      await change.audit({ action: 'removal.confirm', details: { impact: removals.join('; ') } });
    };
  }

  async watch(change: Change): ReturnType<ChangeWatcher['watch']> {
    const limit = await this.limitOf(change);
    const consumers = consumersOf(await this.tokens.list(change.tenant, change.manager));
    const losses = await takeCensus(change, consumers);
    return { isWatching: consumers.length > 0, impact: async () => judge(await losses(), limit) };
  }

  private async limitOf({ tenant, manager }: Change): Promise<number | undefined> {
    return (await this.policies.of(tenant, manager))['max-removal-percent'];
  }
}

function judge(losses: Loss[], limit: number | undefined): Impact {
  const consumers = losses
    .map(({ consumer: { token, groups }, people, removed, names }): ConsumerImpact => {
      const exceeds = limit !== undefined && removed > 1 && removed * 100 > limit * people;
      return { tokenId: token.id, name: token.name, groups, people, removed, names, exceeds };
    })
    .sort((a, b) => b.removed / b.people - a.removed / a.people);
  return { consumers, maxRemovalPercent: limit, needsConfirmation: consumers.some(({ exceeds }) => exceeds) };
}
