import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import type { Listing, ListOptions } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { findUser } from '../users/find-user.js';
import { listNames, resolveUsers } from '../users/resolve-users.js';
import type { UserQuery } from '../users/user-query.js';
import { UsersService, type UserWithKeys } from '../users/users.service.js';
import type { MembersBody, MembersChanged } from './group.dto.js';
import { type CountedGroup, findGroup, GroupsService } from './groups.service.js';
import type { MembershipTerms } from './membership-rules.js';
import { grantMemberships, removeMemberships } from './membership-writes.js';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly groups: GroupsService,
  ) {}

  async membersOf(tenant: Tenant, groupId: string, options: UserQuery): Promise<Listing<UserWithKeys>> {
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

  add(tenant: Tenant, actor: Actor, groupId: string, userId: string, terms?: MembershipTerms): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      await grantMemberships(change, group, [await findUser(tenant, userId, change.manager)], terms);
    });
  }

  remove(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      await removeMemberships(change, group, [await findUser(tenant, userId, change.manager)]);
    });
  }

  /** Adds and removes people by id or name. If one of them cannot be found, nothing changes. */
  update(tenant: Tenant, actor: Actor, groupId: string, names: MembersBody): Promise<MembersChanged> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      const lists = { add: names.add ?? [], remove: names.remove ?? [] };
      const { add, remove } = await resolveUsers(tenant, lists, change.manager);
      const adding = new Set(add);
      const both = remove.filter((user) => adding.has(user)).map(({ userName }) => userName);
      if (both.length > 0)
        throw new InvalidInput(
          'remove',
          `must not list users who are also being added. Take them off one of the lists: ${listNames(both)}`,
        );
      return {
        added: (await grantMemberships(change, group, add)).added,
        removed: await removeMemberships(change, group, remove),
      };
    });
  }
}
