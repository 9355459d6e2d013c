import { Injectable } from '@nestjs/common';
import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import { Group } from '../groups/group.entity.js';
import { GroupSettings } from '../groups/managers/group-settings.entity.js';
import { managedGroupsSql } from '../groups/managers/manager-rights.js';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { User } from '../users/user.entity.js';
import { MembershipRequest } from './membership-request.entity.js';
import type { InboxView, RequestableGroupView, RequestQuery, RequestView } from './request.dto.js';

/** An SQL condition: the `:caller` is an admin, or a manager of the group `g`. */
function decidesForGroupSql(actor: Actor): string {
  if (actor.kind === 'platform-admin') return 'true';
  return `(EXISTS (SELECT FROM users WHERE id = :caller AND role = 'admin') OR g.seq IN (${managedGroupsSql(':caller')}))`;
}

/** The actor's own requests `r`, and those for the groups `g` whose requests they may decide. */
export function queryVisibleRequests(
  tenant: Tenant,
  actor: Actor,
  manager: EntityManager,
): SelectQueryBuilder<MembershipRequest> {
  return manager
    .createQueryBuilder(MembershipRequest, 'r')
    .leftJoin(Group, 'g', 'g.id = r.group_id')
    .where({ organizationId: tenant.id })
    .andWhere(`(r.user_id = :caller OR ${decidesForGroupSql(actor)})`, { caller: actor.id });
}

export async function requestViews(
  requests: MembershipRequest[],
  manager: EntityManager,
): Promise<RequestView[]> {
  const parties = await manager.query<Pick<RequestView, 'id' | 'user' | 'group'>[]>(
    `SELECT r.id,
       json_build_object('id', u.id, 'userName', u.user_name, 'displayName', u.display_name, 'email', u.email,
         'active', u.active) AS "user",
       json_build_object('id', g.id, 'displayName', coalesce(g.display_name, r.group_name), 'maxDays', s.max_days) AS "group"
     FROM membership_requests r JOIN users u ON u.id = r.user_id LEFT JOIN groups g ON g.id = r.group_id
       LEFT JOIN group_settings s ON s.group_seq = g.seq
     WHERE r.id = ANY ($1)`,
    [requests.map(({ id }) => id)],
  );
  return requests.flatMap(({ id, status, reason, expires, createdAt, decidedAt, decidedBy, note }) =>
    parties
      .filter((each) => each.id === id)
      .map(({ user, group }) => ({
        id,
        status,
        user,
        group,
        reason,
        expires: expires?.toISOString() ?? null,
        created: createdAt.toISOString(),
        decided: decidedAt?.toISOString() ?? null,
        decidedBy,
        note,
      })),
  );
}

/** What each caller may read about requests. */
@Injectable()
export class RequestLists {
  constructor(private readonly database: Database) {}

  /** Open requests come first, and then the newest. */
  async requests(
    tenant: Tenant,
    actor: Actor,
    { status, own, ...options }: RequestQuery,
  ): Promise<Listing<RequestView>> {
    const { manager } = this.database;
    const query = queryVisibleRequests(tenant, actor, manager)
      .innerJoin(User, 'u', 'u.id = r.user_id')
      .orderBy(`(r.status = 'open')`, 'DESC')
      .addOrderBy('r.created_at', 'DESC')
      .addOrderBy('r.id');
    if (status) query.andWhere({ status });
    if (own !== undefined) query.andWhere(`r.user_id ${own ? '=' : '<>'} :caller`);
    const page = await listPage(
      query,
      ['u.user_name', 'u.display_name', 'g.display_name', 'r.reason'],
      options,
    );
    return { ...page, items: await requestViews(page.items, manager) };
  }

  async inbox(tenant: Tenant, actor: Actor): Promise<InboxView> {
    const inUse = await this.queryRequestable(tenant)
      .andWhere(decidesForGroupSql(actor), { caller: actor.id })
      .getExists();
    const open = await queryVisibleRequests(tenant, actor, this.database.manager)
      .andWhere(`r.status = 'open' AND r.user_id <> :caller`)
      .getCount();
    return { inUse, open };
  }

  async requestableGroups(
    tenant: Tenant,
    actor: Actor,
    options: ListOptions,
  ): Promise<Listing<RequestableGroupView>> {
    const query = this.queryRequestable(tenant).orderBy('fold_case(g.display_name)');
    const page = await listPage(query, ['g.display_name'], options);
    const rows = await this.database.manager.query<
      (Omit<RequestableGroupView, 'expires'> & { expires: Date | null })[]
    >(
      `SELECT g.id, g.display_name AS "displayName", s.max_days AS "maxDays", m.user_seq IS NOT NULL AS "isMember",
         m.expires_at AS expires,
         EXISTS (SELECT FROM membership_requests WHERE group_id = g.id AND user_id = $2 AND status = 'open') AS "isRequested"
       FROM groups g JOIN group_settings s ON s.group_seq = g.seq
         LEFT JOIN memberships m ON m.group_seq = g.seq AND m.user_seq = (SELECT seq FROM users WHERE id = $2)
       WHERE g.id = ANY ($1) ORDER BY fold_case(g.display_name)`,
      [page.items.map(({ id }) => id), actor.id],
    );
    return { ...page, items: rows.map((row) => ({ ...row, expires: row.expires?.toISOString() ?? null })) };
  }

  private queryRequestable(tenant: Tenant): SelectQueryBuilder<Group> {
    return this.database.manager
      .createQueryBuilder(Group, 'g')
      .innerJoin(
        GroupSettings,
        's',
        's.group_seq = g.seq AND s.organization_id = g.organization_id AND s.requestable',
      )
      .where({ organizationId: tenant.id });
  }
}
