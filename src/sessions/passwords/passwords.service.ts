import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { AuditService } from '../../audit/audit.service.js';
import { Database } from '../../platform/database/database.js';
import { Housekeeping } from '../../platform/database/housekeeping.js';
import { Conflict, InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import { findUser, userTarget } from '../../users/find-user.js';
import { Account } from '../account.entity.js';
import { hashPassword } from './password-hashing.js';
import { PasswordLink } from '../invitations/password-link.entity.js';
import { deadLink, findLink, type IssuedLink, issueLink } from '../invitations/password-links.js';
import { actorOf, type Principal, principalById, principalByName, targetOf } from '../principal.js';
import { SignInThrottle } from '../sign-in-throttle.js';
import { SignInService } from '../sign-in.service.js';

const INVITATION_HOURS = 72;

/** Every way to set a password. Each ends the account's sessions and voids its links. */
@Injectable()
export class PasswordsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly signIn: SignInService,
    private readonly throttle: SignInThrottle,
    private readonly audit: AuditService,
    housekeeping: Housekeeping,
  ) {
    housekeeping.add('DELETE FROM password_links WHERE expires_at < now()');
  }

  /** A new link for this user, in place of any earlier one. */
  invite(tenant: Tenant, actor: Actor, userId: string): Promise<IssuedLink> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const user = await findUser(tenant, userId, manager);
      if (!user.active) throw new Conflict('active', 'This user is disabled, and could not sign in.');
      await manager.createQueryBuilder().insert().into(Account).values({ userId }).orIgnore().execute();
      const account = await manager.findOneByOrFail(Account, { userId });
      await manager.delete(PasswordLink, { accountId: account.id });
      await audit({ action: 'password.invite', target: userTarget(user) });
      return issueLink(account.id, INVITATION_HOURS, manager);
    });
  }

  async invitee(token: string, manager: EntityManager = this.database.manager): Promise<Principal> {
    const { accountId } = await findLink(token, manager);
    const principal = accountId && (await principalById(accountId, manager));
    if (!principal || !principal.active) throw deadLink();
    return principal;
  }

  async accept(token: string, password: string, address: string): Promise<Principal> {
    await this.invitee(token);
    const hash = await hashPassword('password', password);
    return this.store(hash, 'password.set', async (manager) => {
      const principal = await this.invitee(token, manager);
      return [principal, actorOf(principal, address)];
    });
  }

  async change(principal: Principal, address: string, current: string, next: string): Promise<Principal> {
    const attempt = { organization: principal.tenant?.name, username: principal.username, address };
    if (!(await this.signIn.verify(attempt, current))) throw new InvalidInput('currentPassword', 'is wrong');
    const hash = await hashPassword('newPassword', next);
    return this.store(hash, 'password.change', () =>
      Promise.resolve([principal, actorOf(principal, address)]),
    );
  }

  /** For whoever runs the server. With no tenant, the name is a platform admin's. */
  async reset(tenant: Tenant | null, actor: Actor, username: string, password: string): Promise<Principal> {
    const hash = await hashPassword('password', password);
    return this.store(hash, 'password.reset', async (manager) => {
      await manager.query(
        `INSERT INTO accounts (user_id) SELECT id FROM users
         WHERE organization_id = $1 AND fold_case(user_name) = fold_case($2) ON CONFLICT DO NOTHING`,
        [tenant?.id, username],
      );
      const principal = await principalByName(tenant?.name, username, manager);
      if (principal) return [principal, actor];
      const name = JSON.stringify(username);
      throw new NotFound(
        tenant ? `${tenant.name} has no user ${name}.` : `There is no platform admin ${name}.`,
      );
    });
  }

  private async store(
    passwordHash: string,
    action: string,
    identify: (manager: EntityManager) => Promise<[Principal, Actor]>,
  ): Promise<Principal> {
    const updated = await this.database.transaction(async (manager) => {
      const [principal, actor] = await identify(manager);
      const { accountId } = principal;
      await manager.update(Account, accountId, { passwordHash, sessionEpoch: () => 'session_epoch + 1' });
      await manager.delete(PasswordLink, { accountId });
      await this.audit.record(principal.tenant, actor, manager, { action, target: targetOf(principal) });
      const stored = await principalById(accountId, manager);
      if (!stored) throw new NotFound('There is no such user.');
      return stored;
    });
    await this.throttle.forget({ organization: updated.tenant?.name, username: updated.username });
    return updated;
  }
}
