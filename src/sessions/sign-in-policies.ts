import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { Forbidden } from '../platform/errors/domain-errors.js';
import { PoliciesService } from '../policies/policies.service.js';
import { expiryWithin, type PolicyValues } from '../policies/policy-rules.js';
import { hasPasskeySql } from './passkeys/relying-party.js';
import type { Caller, Principal } from './principal.js';

/** Applies an organization's policies to signing in. They do not apply to platform admins. */
@Injectable()
export class SignInPolicies {
  constructor(
    private readonly policies: PoliciesService,
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** `enforce-mfa` applies only to passwords. A passkey verifies its user, and a provider asks for any second factor. */
  async mustEnrol(caller: Caller, manager?: EntityManager): Promise<boolean> {
    const { tenant, method, hasFactor, apiKey } = caller;
    if (method !== 'password' || hasFactor || !(await this.of(tenant, manager))['enforce-mfa']) return false;
    return !(apiKey && (await this.passkeyIsRequired(caller, manager)));
  }

  /** True if the organization requires a second factor, and this person's only one is a passkey. */
  async passkeyIsRequired(
    { tenant, accountId, hasFactor }: Principal,
    manager: EntityManager = this.database.manager,
  ): Promise<boolean> {
    const policies = await this.of(tenant, manager);
    if (hasFactor || !policies['enforce-mfa'] || policies['disable-password-login']) return false;
    const sql = `SELECT WHERE ${hasPasskeySql('$1', this.settings.publicUrl)}`;
    return (await manager.query<unknown[]>(sql, [accountId])).length > 0;
  }

  /** Otherwise whoever had their password, or an invitation link, could set up a second factor of their own. */
  async refuseIfPasskeyIsRequired(principal: Principal): Promise<void> {
    if (await this.passkeyIsRequired(principal)) {
      throw new Forbidden(
        'This organization requires a second factor, and yours is a passkey. Sign in with it. ' +
          'If you have lost it, ask an admin to remove it.',
      );
    }
  }

  /** An organization that turns passwords off relies on its provider to decide who gets in, so passkeys are off too. */
  async requirePasskeysAllowed(tenant: Tenant | null, manager?: EntityManager): Promise<void> {
    if (!(await this.allowsPasswords(tenant, manager)))
      throw new Forbidden('This organization allows only single sign-on, so passkeys cannot be used.');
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
