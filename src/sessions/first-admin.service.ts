import { Injectable } from '@nestjs/common';
import { type EntityManager, IsNull } from 'typeorm';
import type { Actor } from '../platform/access/caller.js';
import { hashToken } from '../platform/access/secret-token.js';
import { AuditService } from '../audit/audit.service.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { checkName } from '../platform/text/text-rules.js';
import { Account } from './account.entity.js';
import { hashPassword } from './passwords/password-hashing.js';
import { PasswordLink } from './invitations/password-link.entity.js';
import { invalidLink, findValidLink, issueSetupLink } from './invitations/password-links.js';
import { lockPlatformAdmins } from './platform-admins/platform-admins.service.js';
import { type Principal, principalById, targetOf } from './principal.js';

@Injectable()
export class FirstAdminService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly audit: AuditService,
  ) {}

  async isNeeded(manager: EntityManager = this.database.manager): Promise<boolean> {
    return !(await manager.existsBy(Account, { userId: IsNull() }));
  }

  /** Called at start-up. Creates the admin from ADMIN_USERNAME or, if that is unset, returns a set-up link's token. */
  async prepare(): Promise<string | undefined> {
    if (!(await this.isNeeded())) return undefined;
    const { firstAdmin } = this.settings;
    if (!firstAdmin) return issueSetupLink(this.database.manager);
    const name = checkName('ADMIN_USERNAME', firstAdmin.username);
    const hash = await hashPassword('ADMIN_PASSWORD', firstAdmin.password);
    await this.create({ kind: 'command', name: 'settings' }, name, hash);
    return undefined;
  }

  async setUp(token: string, username: string, password: string, address: string): Promise<Principal> {
    if ((await findValidLink(hashToken(token), this.database.manager)).accountId !== null)
      throw invalidLink();
    const name = checkName('username', username);
    const hash = await hashPassword('password', password);
    const admin = await this.create({ kind: 'anonymous', name: 'set-up link', address }, name, hash);
    if (!admin) throw invalidLink();
    return admin;
  }

  /** Does nothing if another request or instance has created a platform admin meanwhile. */
  private create(actor: Actor, adminName: string, passwordHash: string): Promise<Principal | undefined> {
    return this.database.transaction(async (manager) => {
      await lockPlatformAdmins(manager);
      if (!(await this.isNeeded(manager))) return undefined;
      const account = manager.create(Account, { adminName, passwordHash });
      await manager.insert(Account, account);
      await manager.delete(PasswordLink, { accountId: IsNull() });
      const admin = (await principalById(account.id, manager))!;
      await this.audit.record(null, actor, manager, {
        action: 'platform-admin.create',
        target: targetOf(admin),
      });
      return admin;
    });
  }
}
