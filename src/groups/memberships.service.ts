import { Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import type { Listing } from '../platform/database/listing.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { findUser } from '../users/find-user.js';
import { filterByMembership } from '../users/membership-filter.js';
import type { UserQuery } from '../users/user-query.js';
import { UsersService, type UserWithKeys } from '../users/users.service.js';
import { type CountedGroup, findGroup, GroupsService } from './groups.service.js';
import { readMemberChanges } from './membership-batches.js';
import type { MembershipTerms, StoredTerms } from './membership-rules.js';
import { grantMemberships, removeMemberships } from './membership-writes.js';
import type { MembersBody, MembersChanged, UserGroupsQuery } from './membership.dto.js';

export type WithMembership<Item> = Item & { membership: StoredTerms };
type Side = 'user_seq' | 'group_seq';

@Injectable()
export class MembershipsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly groups: GroupsService,
  ) {}

  async membersOf(
    tenant: Tenant,
    groupId: string,
    options: UserQuery,
  ): Promise<Listing<WithMembership<UserWithKeys>>> {
    const { seq } = await findGroup(tenant, groupId, this.database.manager);
    const page = await this.users.list(tenant, { ...options, membersOf: seq });
    return this.withMemberships(page, 'user_seq', 'group_seq', seq);
  }

  async groupsOf(
    tenant: Tenant,
    userId: string,
    options: UserGroupsQuery,
  ): Promise<Listing<WithMembership<CountedGroup>>> {
    const { seq } = await findUser(tenant, userId, this.database.manager);
    const page = await this.groups.list(tenant, options, (query) => {
      query.innerJoin('memberships', 'm', 'm.group_seq = g.seq AND m.user_seq = :seq', { seq });
      filterByMembership(query, options);
      if (!options.sort) return;
      const direction = options.sort.startsWith('-') ? 'DESC' : 'ASC';
      query.orderBy('m.expires_at', direction, 'NULLS LAST').addOrderBy('fold_case(g.display_name)');
    });
    return this.withMemberships(page, 'group_seq', 'user_seq', seq);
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
  update(tenant: Tenant, actor: Actor, groupId: string, body: MembersBody): Promise<MembersChanged> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      const { batches, remove, disabledSooner } = await readMemberChanges(change, group, body);
      let [added, updated] = [0, 0];
      for (const { users, terms } of batches) {
        const granted = await grantMemberships(change, group, users, terms);
        added += granted.added;
        updated += granted.updated;
      }
      const removed = await removeMemberships(change, group, remove, body.reason);
      return { added, removed, ...(updated > 0 && { updated }), ...(body.extend && { disabledSooner }) };
    });
  }

  /** Adds the end and the reason to each item of a page. The items are one side of the memberships, and `seq` is the other. */
  private async withMemberships<Item extends { seq: number }>(
    page: Listing<Item>,
    itemColumn: Side,
    otherColumn: Side,
    seq: number,
  ): Promise<Listing<WithMembership<Item>>> {
    const rows = await this.database.manager.query<({ seq: number } & StoredTerms)[]>(
      `SELECT ${itemColumn} AS seq, expires_at AS expires, reason FROM memberships
       WHERE ${otherColumn} = $1 AND ${itemColumn} = ANY ($2)`,
      [seq, page.items.map((item) => item.seq)],
    );
    const bySeq = new Map(rows.map(({ seq: itemSeq, ...membership }) => [itemSeq, membership]));
    // A membership that has ended since the page was read is left out.
    const items = page.items.flatMap((item) => {
      const membership = bySeq.get(item.seq);
      return membership ? { ...item, membership } : [];
    });
    return { ...page, items };
  }
}
