import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { hashToken } from '../../platform/access/secret-token.js';
import { AuditService } from '../../audit/audit.service.js';
import { Database } from '../../platform/database/database.js';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { Account } from '../account.entity.js';
import { ApiKeysService } from '../api-keys/api-keys.service.js';
import { InvitationsService } from '../invitations/invitations.service.js';
import { PasswordLink } from '../invitations/password-link.entity.js';
import { PasskeyStore } from '../passkeys/passkey-store.js';
import {
  actorOf,
  endSessions,
  lockAccount,
  type Principal,
  principalByName,
  targetOf,
} from '../principal.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SignInThrottle } from '../sign-in-throttle.js';
import { TotpService } from '../totp/totp.service.js';
import { hashPassword } from './password-hashing.js';

/** Every way to set a password. Each ends the account's sessions and cancels its open invitation. */
@Injectable()
export class PasswordsService {
  constructor(
    private readonly database: Database,
    private readonly invitations: InvitationsService,
    private readonly passkeys: PasskeyStore,
    private readonly totp: TotpService,
    private readonly apiKeys: ApiKeysService,
    private readonly policies: SignInPolicies,
    private readonly throttle: SignInThrottle,
    private readonly audit: AuditService,
  ) {}

  async accept(
    token: string,
    password: string,
    code: string | undefined,
    address: string,
  ): Promise<Principal> {
    await this.policies.requirePasswordsAllowed((await this.invitations.invitee(token)).tenant);
    // Validate the password first, so that a password that is too short does not use up the code.
    const hash = await hashPassword('password', password);
    await this.invitations.verify(token, code, address);
    return this.store(hash, 'password.set', async (manager) => {
      const principal = await this.invitations.redeem(hashToken(token), address, manager);
      // Check again: their single sign-on links are gone now, so if passwords were switched off meanwhile
      // they could not sign in at all.
      await this.policies.requirePasswordsAllowed(principal.tenant, manager);
      return [principal, actorOf(principal, address)];
    });
  }

  async change(principal: Principal, actor: Actor, password: string): Promise<Principal> {
    return this.store(await hashPassword('newPassword', password), 'password.change', async (manager) => {
      await lockAccount(principal.accountId, manager);
      await actor.recheck?.(manager);
      return [principal, actor];
    });
  }

  /** For `rollcall reset-password`. Also removes the passkeys, second factor and API keys. Without a tenant, it resets a platform admin. */
  async reset(tenant: Tenant | null, actor: Actor, username: string, password: string): Promise<Principal> {
    const hash = await hashPassword('password', password);
    return this.store(hash, 'password.reset', async (manager) => {
      await manager.query(
        `INSERT INTO accounts (user_id) SELECT id FROM users
         WHERE organization_id = $1 AND fold_case(user_name) = fold_case($2) ON CONFLICT DO NOTHING`,
        [tenant?.id, username],
      );
      const principal = await principalByName(tenant?.name, username, manager);
      if (!principal) {
        const name = JSON.stringify(username);
        throw new NotFound(
          tenant ? `${tenant.name} has no user ${name}.` : `There is no platform admin ${name}.`,
        );
      }
      await this.apiKeys.revokeAll(principal, actor, manager);
      await this.passkeys.remove(principal, actor, manager);
      if (principal.hasFactor) await this.totp.remove(principal, actor, 'totp.reset', manager);
      return [principal, actor];
    });
  }

  /** `identify` runs first in the transaction, and returns the account and who is changing it. */
  async store(
    passwordHash: string,
    action: string,
    identify: (manager: EntityManager) => Promise<[Principal, Actor]>,
  ): Promise<Principal> {
    const updated = await this.database.transaction(async (manager) => {
      const [principal, actor] = await identify(manager);
      const { accountId } = principal;
      await manager.update(Account, accountId, { passwordHash });
      await manager.delete(PasswordLink, { accountId });
      await this.audit.record(principal.tenant, actor, manager, { action, target: targetOf(principal) });
      return endSessions(accountId, manager);
    });
    await this.throttle.resetAttempts({ organization: updated.tenant?.name, username: updated.username });
    return updated;
  }
}
