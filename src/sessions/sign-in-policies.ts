import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { Forbidden } from '../platform/errors/domain-errors.js';
import { PoliciesService } from '../policies/policies.service.js';
import { expiryWithin, type PolicyValues } from '../policies/policy-rules.js';
import type { Caller } from './principal.js';

/** Applies an organization's policies to signing in. They do not apply to platform admins. */
@Injectable()
export class SignInPolicies {
  constructor(private readonly policies: PoliciesService) {}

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
}
