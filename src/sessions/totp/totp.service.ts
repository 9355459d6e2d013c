import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { AuditService } from '../../audit/audit.service.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { Forbidden } from '../../platform/errors/domain-errors.js';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import { findUser } from '../../users/find-user.js';
import { endSessions, lockAccount, type Principal, principalOfUser, targetOf } from '../principal.js';
import { SignInThrottle } from '../sign-in-throttle.js';
import { SecondFactor } from './second-factor.entity.js';
import { newFactor } from './second-factor.js';

/** Switches second factors on and off. Both end the account's sessions. */
@Injectable()
export class TotpService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly throttle: SignInThrottle,
    private readonly audit: AuditService,
  ) {}

  /** Takes the id of a user or of a platform admin. Returns undefined if they have no second factor. */
  async recoveryCodesLeft(id: string): Promise<number | undefined> {
    const [row] = await this.database.manager.query<{ count: number }[]>(
      `SELECT cardinality(recovery_hashes) AS count FROM second_factors
       WHERE account_id = (SELECT id FROM accounts WHERE id = $1 OR user_id = $1)`,
      [id],
    );
    return row?.count;
  }

  /** Returns the recovery codes. Only their hashes are stored, so they cannot be shown again. */
  enable(principal: Principal, actor: Actor, seed: string, code: string): Promise<[Principal, string[]]> {
    const { accountId, tenant } = principal;
    const [factor, recoveryCodes] = newFactor(accountId, seed, code);
    return this.database.transaction(async (manager) => {
      await lockAccount(accountId, manager);
      await actor.recheck?.(manager);
      await withConflicts(manager.insert(SecondFactor, factor), {
        second_factors_pkey: ['secret', 'You have a second factor already. Turn it off first.'],
      });
      await this.audit.record(tenant, actor, manager, { action: 'totp.enable', target: targetOf(principal) });
      return [await endSessions(accountId, manager), recoveryCodes];
    });
  }

  disable(principal: Principal, actor: Actor): Promise<Principal> {
    return this.database.transaction(async (manager) => {
      await lockAccount(principal.accountId, manager);
      await actor.recheck?.(manager);
      return principal.hasFactor ? this.remove(principal, actor, 'totp.disable', manager) : principal;
    });
  }

  reset(tenant: Tenant, actor: Actor, userId: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager }) => {
      const principal = await principalOfUser((await findUser(tenant, userId, manager)).id, manager);
      if (principal.role === 'admin' && actor.kind === 'user')
        throw new Forbidden(
          "Only a platform admin, or rollcall reset-password, can reset an admin's second factor.",
        );
      if (principal.hasFactor) await this.remove(principal, actor, 'totp.reset', manager);
    });
  }

  async remove(
    principal: Principal,
    actor: Actor,
    action: string,
    manager: EntityManager,
  ): Promise<Principal> {
    const { accountId, tenant } = principal;
    const ended = await endSessions(accountId, manager);
    await manager.delete(SecondFactor, { accountId });
    await this.throttle.resetCodeAttempts(accountId, manager);
    await this.audit.record(tenant, actor, manager, { action, target: targetOf(principal) });
    return ended;
  }
}
