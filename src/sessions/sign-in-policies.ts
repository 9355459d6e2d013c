import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Conflict, Forbidden } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import { PoliciesService } from '../policies/policies.service.js';
import { expiryWithin, type PolicyValues } from '../policies/policy-rules.js';
import type { Caller } from './principal.js';
import { SingleSignOn } from './single-sign-on.js';

/** What an organization's policies mean for signing in. None binds a platform admin, who can undo them all. */
@Injectable()
export class SignInPolicies {
  constructor(
    private readonly policies: PoliciesService,
    private readonly singleSignOn: SingleSignOn,
  ) {
    policies.beforeSet('disable-password-login', async (on, actor, change) => {
      if (on) await this.refuseLockOut(actor, change);
    });
  }

  /** After single sign-on, factors are the provider's business. */
  async mustEnrol({ tenant, method, hasFactor }: Caller, manager?: EntityManager): Promise<boolean> {
    return method === 'password' && !hasFactor && (await this.of(tenant, manager))['enforce-mfa'] === true;
  }

  async allowsPasswords(tenant: Tenant | null, manager?: EntityManager): Promise<boolean> {
    return !(await this.of(tenant, manager))['disable-password-login'];
  }

  async requirePasswords(tenant: Tenant | null, manager?: EntityManager): Promise<void> {
    if (!(await this.allowsPasswords(tenant, manager)))
      throw new Forbidden('This organization has switched passwords off. Use its single sign-on.');
  }

  async apiKeyExpiry(tenant: Tenant | null, days: number, from: Date): Promise<Date | null> {
    return expiryWithin((await this.of(tenant))['max-api-key-ttl'], days, from);
  }

  private async of(tenant: Tenant | null, manager?: EntityManager): Promise<PolicyValues> {
    return tenant ? this.policies.of(tenant, manager) : {};
  }

  private async refuseLockOut(actor: Actor, { tenant, manager }: Change): Promise<void> {
    const { kind } = this.singleSignOn;
    if (!(await kind.offered(tenant, manager)))
      throw new Conflict('body', 'Add a single sign-on provider first, or nobody could sign in.');
    if (actor.kind === 'user' && !(await kind.worksFor(actor.id!, manager)))
      throw new Conflict('body', 'Sign in through single sign-on once first, or you would be locked out.');
  }
}
