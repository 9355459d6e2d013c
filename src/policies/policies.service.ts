import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { checkPolicyValue, type PolicyName, type PolicyValues } from './policy-rules.js';
import { Policy } from './policy.entity.js';

/** Throws to refuse the value. Runs in the transaction that would store it. */
export type PolicyCheck<Value> = (value: Value, actor: Actor, change: Change) => Promise<void>;

@Injectable()
export class PoliciesService {
  private readonly checks: [PolicyName, PolicyCheck<never>][] = [];

  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  /** For the feature that enforces a policy, so that this module need not import it. */
  beforeSet<Name extends PolicyName>(name: Name, check: PolicyCheck<Required<PolicyValues>[Name]>): void {
    this.checks.push([name, check]);
  }

  async of(tenant: Tenant, manager: EntityManager = this.database.manager): Promise<PolicyValues> {
    const policies = await manager.findBy(Policy, { organizationId: tenant.id });
    return Object.fromEntries(policies.map(({ name, value }) => [name, value]));
  }

  async set(tenant: Tenant, actor: Actor, name: PolicyName, given: unknown): Promise<void> {
    const value = checkPolicyValue(name, given);
    return this.changes.run(tenant, actor, async (change) => {
      const from = (await this.of(tenant, change.manager))[name] ?? null;
      if (from === value) return;
      for (const [checked, check] of this.checks) {
        if (checked === name) await check(value as never, actor, change);
      }
      await change.manager.upsert(Policy, { organizationId: tenant.id, name, value }, [
        'organizationId',
        'name',
      ]);
      await change.audit({ action: 'policy.set', target: { name }, details: { value: { from, to: value } } });
    });
  }

  remove(tenant: Tenant, actor: Actor, name: PolicyName): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const value = (await this.of(tenant, manager))[name];
      if (value === undefined) return;
      await manager.delete(Policy, { organizationId: tenant.id, name });
      await audit({ action: 'policy.remove', target: { name }, details: { value } });
    });
  }
}
