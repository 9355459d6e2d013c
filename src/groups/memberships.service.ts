import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import type { Listing, ListOptions } from '../platform/database/listing.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { findUser } from '../users/find-user.js';
import { UsersService, type UserWithKeys } from '../users/users.service.js';
import { type CountedGroup, findGroup, GroupsService, groupTarget } from './groups.service.js';
import { Membership } from './membership.entity.js';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly groups: GroupsService,
  ) {}

  async membersOf(tenant: Tenant, groupId: string, options: ListOptions): Promise<Listing<UserWithKeys>> {
    const { seq } = await findGroup(tenant, groupId, this.database.manager);
    return this.users.list(tenant, options, (query) =>
      query.andWhere('u.seq IN (SELECT user_seq FROM memberships WHERE group_seq = :seq)', { seq }),
    );
  }

  async groupsOf(tenant: Tenant, userId: string, options: ListOptions): Promise<Listing<CountedGroup>> {
    const { seq } = await findUser(tenant, userId, this.database.manager);
    return this.groups.list(tenant, options, (query) =>
      query.andWhere('g.seq IN (SELECT group_seq FROM memberships WHERE user_seq = :seq)', { seq }),
    );
  }

  add(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.set(tenant, actor, groupId, userId, true);
  }

  remove(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.set(tenant, actor, groupId, userId, false);
  }

  private set(tenant: Tenant, actor: Actor, groupId: string, userId: string, member: boolean): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const group = await findGroup(tenant, groupId, manager);
      const user = await findUser(tenant, userId, manager);
      const membership = { organizationId: tenant.id, groupSeq: group.seq, userSeq: user.seq };
      if ((await manager.existsBy(Membership, membership)) === member) return;
      await (member ? manager.insert(Membership, membership) : manager.delete(Membership, membership));
      await audit({
        action: member ? 'membership.add' : 'membership.remove',
        target: groupTarget(group),
        details: { userId: user.id, userName: user.userName },
      });
    });
  }
}
