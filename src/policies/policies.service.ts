import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { WriteHooks } from '../organizations/write-hooks.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { checkPolicyValue, type PolicyName, type PolicyValues } from './policy-rules.js';
import { Policy } from './policy.entity.js';

export async function policiesOf(tenant: Tenant, manager: EntityManager): Promise<PolicyValues> {
  const policies = await manager.findBy(Policy, { organizationId: tenant.id });
  return Object.fromEntries(policies.map(({ name, value }) => [name, value]));
}

@Injectable()
export class PoliciesService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly hooks: WriteHooks,
  ) {}

  of(tenant: Tenant, manager: EntityManager = this.database.manager): Promise<PolicyValues> {
    return policiesOf(tenant, manager);
  }

  async set(tenant: Tenant, actor: Actor, name: PolicyName, given: unknown): Promise<void> {
    const value = checkPolicyValue(name, given);
    return this.changes.run(tenant, actor, async (change) => {
      const from = (await this.of(tenant, change.manager))[name] ?? null;
      if (from === value) return;
      await this.hooks.call('beforePolicySet', change, name, value);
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
