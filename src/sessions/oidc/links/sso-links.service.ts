import { Injectable } from '@nestjs/common';
import { OrganizationChanges } from '../../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../../platform/access/caller.js';
import { Database } from '../../../platform/database/database.js';
import { NotFound } from '../../../platform/errors/domain-errors.js';
import { isUuid } from '../../../platform/text/uuid.js';
import { findUser, userTarget } from '../../../users/find-user.js';
import { ApiKeysService } from '../../api-keys/api-keys.service.js';
import { AdminLockoutCheck } from '../../lockout/admin-lockout-check.js';
import { PasskeyStore } from '../../passkeys/passkey-store.js';
import { endSessions, type Principal, principalOfUser } from '../../principal.js';
import { AuthMethod } from '../methods/auth-method.entity.js';
import { issuerKey } from '../provider/address-rule.js';
import type { SsoLinkView } from './sso-link.dto.js';
import { SsoLink } from './sso-link.entity.js';

export const DELETE_ORPHANED_SSO_LINKS = `DELETE FROM sso_links l WHERE NOT EXISTS (SELECT FROM users WHERE id = l.user_id)
                      AND NOT EXISTS (SELECT FROM deleted_entries WHERE id = l.user_id)`;

@Injectable()
export class SsoLinksService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly lockoutCheck: AdminLockoutCheck,
    private readonly passkeys: PasskeyStore,
    private readonly apiKeys: ApiKeysService,
  ) {}

  async list(tenant: Tenant, userId: string): Promise<SsoLinkView[]> {
    const { manager } = this.database;
    await findUser(tenant, userId, manager);
    const methods = await manager.findBy(AuthMethod, { organizationId: tenant.id });
    const links = await manager.find(SsoLink, { where: { userId }, order: { issuer: 'ASC' } });
    return links.map(({ id, issuer, subject, lastUsedAt }) => {
      const method = methods.find((candidate) => issuerKey(candidate.issuer) === issuer);
      return {
        id,
        issuer,
        subject,
        provider: method?.displayName ?? issuer,
        lastUsedAt: lastUsedAt.toISOString(),
      };
    });
  }

  /** The link may have let the wrong person in, so this also ends sessions, and removes what was added through single sign-on. */
  unlink(tenant: Tenant, actor: Actor, userId: string, id: string): Promise<Principal> {
    return this.changes.run(tenant, actor, async (change) => {
      const { manager } = change;
      const user = await findUser(tenant, userId, manager);
      const link = isUuid(id) && (await manager.findOneBy(SsoLink, { id, userId }));
      if (!link) throw new NotFound('There is no such link.');
      const principal = await principalOfUser(userId, manager);
      await this.lockoutCheck.protect(change, 'id', async () => {
        await manager.delete(SsoLink, id);
        if (await this.passkeys.remove(principal, actor, manager, { viaSso: true }))
          await this.apiKeys.revokeAll(principal, actor, manager, 'passkey');
      });
      await this.apiKeys.revokeAll(principal, actor, manager, 'sso');
      const details = { issuer: link.issuer, subject: link.subject };
      await change.audit({ action: 'sso.unlink', target: userTarget(user), details });
      return endSessions(principal.accountId, manager);
    });
  }
}
