import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { AuditService } from '../../audit/audit.service.js';
import type { Change } from '../../organizations/organization-changes.js';
import type { DirectoryRow, WriteHook } from '../../organizations/write-hooks.js';
import type { Actor } from '../../platform/access/caller.js';
import { Account } from '../account.entity.js';
import { ApiKeysService } from '../api-keys/api-keys.service.js';
import { PasskeyStore } from '../passkeys/passkey-store.js';
import { type Principal, principalById, targetOf } from '../principal.js';
import { SINGLE_SIGN_ON, type SingleSignOn } from '../single-sign-on.js';
import { TotpService } from '../totp/totp.service.js';

/** Removes the credentials of an account that someone other than its owner may have used. */
@Injectable()
export class CredentialRemoval implements WriteHook {
  constructor(
    @Inject(SINGLE_SIGN_ON) private readonly singleSignOn: SingleSignOn,
    private readonly apiKeys: ApiKeysService,
    private readonly passkeys: PasskeyStore,
    private readonly totp: TotpService,
    private readonly audit: AuditService,
  ) {}

  /** Removes the single sign-on links, the API keys, the passkeys and the password. The caller must have locked the account. */
  async removeAllButSecondFactor(principal: Principal, actor: Actor, manager: EntityManager): Promise<void> {
    // Unlink before updating the account. A sign-in in progress has locked its link and would wait for that
    // update, which would deadlock.
    const links = await this.singleSignOn.unlink(principal.id, manager);
    const entries = links.map((details) => ({ action: 'sso.unlink', target: targetOf(principal), details }));
    await this.audit.record(principal.tenant, actor, manager, entries);
    await this.apiKeys.revokeAll(principal, actor, manager);
    await this.passkeys.remove(principal, actor, manager);
    await manager.update(Account, principal.accountId, { passwordHash: null });
  }

  /**
   * The holder of an API key, or a manager, may control this account, and must not become an admin with it.
   * The trigger `authority_changed` enforces that for every writer, but cannot write the audit records.
   */
  async beforeUserPromoted({ actor, manager, audit }: Change, user: DirectoryRow): Promise<void> {
    const account = await manager.findOne(Account, {
      where: { userId: user.id },
      lock: { mode: 'for_no_key_update' },
    });
    if (!account?.viaKeyOrManager) return;
    const principal = (await principalById(account.id, manager))!;
    await this.removeAllButSecondFactor(principal, actor, manager);
    if (principal.hasFactor) await this.totp.remove(principal, actor, 'totp.reset', manager);
    await audit({
      action: 'credentials.remove',
      target: targetOf(principal),
      details: {
        reason:
          'Made an admin after signing in through an invitation or an email address from an API key or a manager',
        hadPassword: account.passwordHash !== null,
      },
    });
  }
}
