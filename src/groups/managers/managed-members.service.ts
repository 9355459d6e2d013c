import { Injectable } from '@nestjs/common';
import { Any, type EntityManager } from 'typeorm';
import { RemovalRefused } from '../../organizations/impact.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { type Listing, listPage } from '../../platform/database/listing.js';
import { InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { isUuid } from '../../platform/text/uuid.js';
import { usersBySeq } from '../../users/find-user.js';
import { lookUpNames } from '../../users/look-up-names.js';
import { filterByMembership } from '../../users/membership-filter.js';
import { listNames, refusePrivateKey, WHOLE_NAME_LOOKUPS } from '../../users/resolve-users.js';
import type { UserQuery } from '../../users/user-query.js';
import { User } from '../../users/user.entity.js';
import type { Group } from '../group.entity.js';
import { findGroup } from '../groups.service.js';
import { type Batch, type MemberChanges, readMemberChanges } from '../membership-batches.js';
import { grantMemberships, type Member, removeMemberships } from '../membership-writes.js';
import type { MembersBody, MembersChanged, MembershipBody } from '../membership.dto.js';
import { Membership } from '../membership.entity.js';
import { cappedEnd, extendNewcomers } from './capped-grants.js';
import { settingsOf } from './group-settings.js';
import { GuessLimit } from './guess-limit.js';
import { managedMemberView, type ManagedMemberView } from './managers.dto.js';

/** The member routes as a manager gets them: fewer details, ends within `maxDays`, and no view of the directory. */
@Injectable()
export class ManagedMembersService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly guesses: GuessLimit,
  ) {}

  /** Searches only the fields that a manager may see. */
  async list(tenant: Tenant, groupId: string, options: UserQuery): Promise<Listing<ManagedMemberView>> {
    const { search, offset, limit, membershipExpires, membershipExpiresBefore, ...others } = options;
    const [refused] = Object.entries(others).find(([, value]) => value !== undefined) ?? [];
    if (refused) throw new InvalidInput(refused, 'is offered only to admins');
    const { manager } = this.database;
    const group = await findGroup(tenant, groupId, manager);
    const query = manager
      .createQueryBuilder(User, 'u')
      .innerJoin(Membership, 'm', 'm.user_seq = u.seq AND m.group_seq = :seq', { seq: group.seq })
      .where({ organizationId: tenant.id })
      .orderBy('fold_case(u.user_name)');
    filterByMembership(query, { membershipExpires, membershipExpiresBefore });
    const page = await listPage(query, ['u.user_name', 'u.display_name', 'u.email'], {
      search,
      offset,
      limit,
    });
    const memberships = await membershipsOf(group, page.items, manager);
    const items = page.items.flatMap((user) => {
      const membership = memberships.get(user.seq);
      return membership ? managedMemberView(user, membership) : [];
    });
    return { ...page, items };
  }

  async add(
    tenant: Tenant,
    actor: Actor,
    groupId: string,
    userId: string,
    terms: MembershipBody,
  ): Promise<void> {
    // The session guard has replaced every name that means one user. Any other counts as a name that nobody has.
    const add = [isUuid(userId) ? userId : ''];
    await this.update(tenant, actor, groupId, { ...terms, add }).catch((error: unknown) => {
      throw countUnknownNames(error) > 0 ? new NotFound('There is no such user.') : error;
    });
  }

  /** Does nothing for anyone who is not a member, whether or not they exist. */
  remove(tenant: Tenant, actor: Actor, groupId: string, userId: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      await removeMemberships(change, group, (await findMembers(change, group, [userId])).members);
    });
  }

  update(tenant: Tenant, actor: Actor, groupId: string, body: MembersBody): Promise<MembersChanged> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      const { batches, remove, disabledSooner } = await this.readChanges(change, group, body);
      const stored = await membershipsOf(
        group,
        batches.flatMap(({ users }) => users),
        change.manager,
      );
      const { maxDays } = await settingsOf(group, change.manager);
      const capped = batches.flatMap((batch) => capBatch(batch, stored, maxDays));
      await this.guardEarlierEnds(change, group, endingEarlier(capped, stored), remove);

      let [added, updated] = [0, 0];
      for (const { users, terms } of capped) {
        if (terms.expires) await extendNewcomers(change, group, users, terms.expires);
        const granted = await grantMemberships(change, group, users, terms);
        added += granted.added;
        updated += granted.updated;
      }
      const removed = await removeMemberships(change, group, remove, body.reason);
      const extended = body.extend && {
        disabledSooner: disabledSooner && (await countDisabledSooner(change, group, capped)),
      };
      return { added, removed, ...(updated > 0 && { updated }), ...extended };
    });
  }

  private async readChanges(change: Change, group: Group, body: MembersBody): Promise<MemberChanges> {
    const { members, unknown } = await findMembers(change, group, body.remove ?? []);
    if (unknown.length > 0) {
      refusePrivateKey('remove', unknown);
      const reason = `must match one member with each entry. Correct or remove these: ${listNames(unknown)}`;
      throw new InvalidInput('remove', reason, { unknown });
    }
    const managerId = change.actor.id!;
    if (body.add ?? body.addEach) this.guesses.count(managerId, 0);
    try {
      return await readMemberChanges(change, group, {
        ...body,
        remove: body.remove && members.map(({ id }) => id),
      });
    } catch (error) {
      if (countUnknownNames(error) > 0) this.guesses.count(managerId, countUnknownNames(error));
      throw error;
    }
  }

  /** An end passes the removal guard when its time comes. So bringing it forward is judged now, as a removal. */
  private async guardEarlierEnds(
    change: Change,
    group: Group,
    earlier: Member[],
    removed: Member[],
  ): Promise<void> {
    if (earlier.length === 0) return;
    const userSeq = Any([...earlier, ...removed].map(({ seq }) => seq));
    const impact = await this.changes.rehearse(change, () =>
      change.manager.delete(Membership, { groupSeq: group.seq, userSeq }),
    );
    if (impact.needsConfirmation) throw new RemovalRefused(impact);
  }
}

function countUnknownNames(error: unknown): number {
  const details: { unknown?: string[] } = (error instanceof InvalidInput && error.details) || {};
  return details.unknown?.length ?? 0;
}

async function membershipsOf(
  group: Group,
  users: Member[],
  manager: EntityManager,
): Promise<Map<number, Membership>> {
  const rows = await manager.findBy(Membership, {
    groupSeq: group.seq,
    userSeq: Any(users.map(({ seq }) => seq)),
  });
  return new Map(rows.map((row) => [row.userSeq, row]));
}

/** A user outside the group counts as unknown, just like a name that nobody has. */
async function findMembers(
  { tenant, manager }: Change,
  group: Group,
  names: string[],
): Promise<{ members: User[]; unknown: string[] }> {
  const found = await lookUpNames(tenant, names, WHOLE_NAME_LOOKUPS, manager);
  const users = await usersBySeq(tenant, [...found.values()].flat(), manager);
  const memberships = await membershipsOf(group, [...users.values()], manager);
  const members: User[] = [];
  const unknown: string[] = [];
  for (const name of new Set(names)) {
    const matches = found.get(name)?.filter((seq) => memberships.has(seq)) ?? [];
    if (matches.length === 1) members.push(users.get(matches[0]!)!);
    else unknown.push(name);
  }
  return { members, unknown };
}

/** Where no end is given, those who are members already keep theirs, and the others get the latest one allowed. */
function capBatch({ users, terms }: Batch, stored: Map<number, Membership>, maxDays: number | null): Batch[] {
  const capped = { ...terms, expires: cappedEnd(terms.expires, maxDays) };
  if (terms.expires !== undefined) return [{ users, terms: capped }];
  return [
    { users: users.filter(({ seq }) => stored.has(seq)), terms },
    { users: users.filter(({ seq }) => !stored.has(seq)), terms: capped },
  ];
}

function endingEarlier(batches: Batch[], stored: Map<number, Membership>): Member[] {
  return batches.flatMap(({ users, terms: { expires } }) =>
    users.filter(({ seq }) => {
      const before = stored.get(seq);
      return expires && before && (before.expires === null || expires < before.expires);
    }),
  );
}

/** Counted after the change, because the accounts of newcomers were extended with it. */
function countDisabledSooner({ manager }: Change, group: Group, batches: Batch[]): Promise<number> {
  const seqs = batches.flatMap(({ users }) => users.map(({ seq }) => seq));
  return manager
    .createQueryBuilder(User, 'u')
    .innerJoin(Membership, 'm', 'm.user_seq = u.seq AND m.group_seq = :seq', { seq: group.seq })
    .where({ organizationId: group.organizationId, seq: Any(seqs) })
    .andWhere('u.expires_at < m.expires_at')
    .getCount();
}
