import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { Conflict, Forbidden } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import type { WriteHook } from '../organizations/write-hooks.js';
import { PoliciesService } from '../policies/policies.service.js';
import { expiryWithin, type PolicyValues } from '../policies/policy-rules.js';
import type { Caller } from './principal.js';
import { SINGLE_SIGN_ON, type SingleSignOn } from './single-sign-on.js';

/** Applies an organization's policies to signing in. They do not apply to platform admins. */
@Injectable()
export class SignInPolicies implements WriteHook {
  constructor(
    private readonly policies: PoliciesService,
    @Inject(SINGLE_SIGN_ON) private readonly singleSignOn: SingleSignOn,
  ) {}

  async beforePolicySet(change: Change, name: string, value: number | boolean): Promise<void> {
    if (name === 'disable-password-login' && value) await this.refuseLockOut(change);
  }

  /** `enforce-mfa` applies only to passwords. With single sign-on, the provider asks for any second factor. */
  async mustEnrol({ tenant, method, hasFactor }: Caller, manager?: EntityManager): Promise<boolean> {
    return method === 'password' && !hasFactor && (await this.of(tenant, manager))['enforce-mfa'] === true;
  }

  async allowsPasswords(tenant: Tenant | null, manager?: EntityManager): Promise<boolean> {
    return !(await this.of(tenant, manager))['disable-password-login'];
  }

  async requirePasswordsAllowed(tenant: Tenant | null, manager?: EntityManager): Promise<void> {
    if (!(await this.allowsPasswords(tenant, manager)))
      throw new Forbidden('This organization has switched passwords off. Use its single sign-on.');
  }

  async apiKeyExpiry(tenant: Tenant | null, days: number, from: Date): Promise<Date | null> {
    return expiryWithin((await this.of(tenant))['max-api-key-ttl'], days, from);
  }

  private async of(tenant: Tenant | null, manager?: EntityManager): Promise<PolicyValues> {
    return tenant ? this.policies.of(tenant, manager) : {};
  }

  private async refuseLockOut({ tenant, actor, manager }: Change): Promise<void> {
    if (!(await this.singleSignOn.offered(tenant, manager)))
      throw new Conflict('body', 'Add a single sign-on provider first, or nobody could sign in.');
    if (actor.kind === 'user' && !(await this.singleSignOn.worksFor(actor.id!, manager)))
      throw new Conflict('body', 'Sign in through single sign-on once first, or you would be locked out.');
  }
}
