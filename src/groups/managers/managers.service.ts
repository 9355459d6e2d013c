import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import type { Listing, ListOptions } from '../../platform/database/listing.js';
import { findUser } from '../../users/find-user.js';
import { listNames } from '../../users/resolve-users.js';
import { User } from '../../users/user.entity.js';
import { type CountedGroup, findGroup, GroupsService, groupTarget } from '../groups.service.js';
import { GroupManager } from './group-manager.entity.js';
import { managedGroupsSql } from './manager-rights.js';
import { type ManagersView, personView } from './managers.dto.js';
import { SUDO_CONSUMERS, type SudoConsumers } from './sudo-consumers.js';

/** Who manages which group. */
@Injectable()
export class ManagersService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly groups: GroupsService,
    @Inject(SUDO_CONSUMERS) private readonly sudoConsumers: SudoConsumers,
  ) {}

  async list(tenant: Tenant, groupId: string): Promise<ManagersView> {
    const { manager } = this.database;
    const { seq, displayName } = await findGroup(tenant, groupId, manager);
    const users = await manager
      .createQueryBuilder(User, 'u')
      .where({ organizationId: tenant.id })
      .andWhere('u.seq IN (SELECT user_seq FROM group_managers WHERE group_seq = :seq)', { seq })
      .orderBy('fold_case(u.user_name)')
      .getMany();
    const sudoOn = await this.sudoConsumers(tenant, seq, manager);
    const warning =
      sudoOn.length > 0
        ? `${displayName} carries sudo on ${listNames(sudoOn)}. Naming a manager hands out root there: a manager can give that sudo to anyone, including themself.`
        : undefined;
    return { items: users.map(personView), total: users.length, warning };
  }

  async groupsManagedBy(
    tenant: Tenant,
    userId: string,
    options: ListOptions,
  ): Promise<Listing<CountedGroup>> {
    const { id } = await findUser(tenant, userId, this.database.manager);
    return this.groups.list(tenant, options, (query) =>
      query.andWhere(`g.seq IN (${managedGroupsSql(':id')})`, { id }),
    );
  }

  /** Makes the user a manager of the group, or ends that. Repeating it is harmless. */
  set(tenant: Tenant, actor: Actor, groupId: string, userId: string, isManager: boolean): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const group = await findGroup(tenant, groupId, manager);
      const user = await findUser(tenant, userId, manager);
      const row = { organizationId: tenant.id, groupSeq: group.seq, userSeq: user.seq };
      if ((await manager.existsBy(GroupManager, row)) === isManager) return;
      await (isManager ? manager.insert(GroupManager, row) : manager.delete(GroupManager, row));
      if (!isManager && user.role === 'member') await cancelInvitations(user, manager);
      await audit({
        action: isManager ? 'manager.add' : 'manager.remove',
        target: groupTarget(group),
        details: { userId: user.id, userName: user.userName },
      });
    });
  }
}

/** A manager has seen their newcomers' links. Those stop working unless they still manage a group of that newcomer. */
async function cancelInvitations(issuer: User, manager: EntityManager): Promise<void> {
  await manager.query(
    `DELETE FROM password_links l USING accounts a JOIN users u ON u.id = a.user_id
     WHERE a.id = l.account_id AND l.issuer_id = (SELECT id FROM accounts WHERE user_id = $1)
       AND NOT EXISTS (SELECT FROM memberships WHERE user_seq = u.seq AND group_seq IN (${managedGroupsSql('$1')}))`,
    [issuer.id],
  );
}
