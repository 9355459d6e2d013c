import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import type { Listing, ListOptions } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import { findUser } from '../users/find-user.js';
import { listNames, resolveUsers } from '../users/resolve-users.js';
import type { UserQuery } from '../users/user-query.js';
import type { User } from '../users/user.entity.js';
import { UsersService, type UserWithKeys } from '../users/users.service.js';
import type { MembersBody, MembersChanged } from './group.dto.js';
import type { Group } from './group.entity.js';
import { type CountedGroup, findGroup, GroupsService, groupTarget } from './groups.service.js';

const SQL_BY_ACTION = {
  add: `INSERT INTO memberships (organization_id, group_seq, user_seq) SELECT $1, $2, unnest($3::bigint[])
    ON CONFLICT DO NOTHING`,
  remove: 'DELETE FROM memberships WHERE organization_id = $1 AND group_seq = $2 AND user_seq = ANY ($3)',
};
type MembershipAction = keyof typeof SQL_BY_ACTION;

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

  add(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.changeOne(tenant, actor, groupId, userId, 'add');
  }

  remove(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.changeOne(tenant, actor, groupId, userId, 'remove');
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
        added: await writeMemberships(change, group, add, 'add'),
        removed: await writeMemberships(change, group, remove, 'remove'),
      };
    });
  }

  private changeOne(
    tenant: Tenant,
    actor: Actor,
    groupId: string,
    userId: string,
    action: MembershipAction,
  ): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      await writeMemberships(change, group, [await findUser(tenant, userId, change.manager)], action);
    });
  }
}

/** Adds or removes the users, and returns how many memberships that really changed. */
async function writeMemberships(
  { tenant, manager, audit }: Change,
  group: Group,
  users: User[],
  action: MembershipAction,
): Promise<number> {
  const rows = await manager.query<{ seq: number }[]>(
    `WITH written AS (${SQL_BY_ACTION[action]} RETURNING user_seq) SELECT user_seq AS seq FROM written`,
    [tenant.id, group.seq, users.map(({ seq }) => seq)],
  );
  const written = new Set(rows.map(({ seq }) => seq));
  await audit(
    users
      .filter(({ seq }) => written.has(seq))
      .map(({ id, userName }) => ({
        action: `membership.${action}`,
        target: groupTarget(group),
        details: { userId: id, userName },
      })),
  );
  return written.size;
}
