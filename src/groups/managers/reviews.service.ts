import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { Conflict, InvalidInput } from '../../platform/errors/domain-errors.js';
import { usersBySeq } from '../../users/find-user.js';
import type { User } from '../../users/user.entity.js';
import type { Group } from '../group.entity.js';
import { findGroup, groupTarget } from '../groups.service.js';
import { removeMemberships } from '../membership-writes.js';
import { Membership } from '../membership.entity.js';
import { saveSettings } from './group-settings.js';
import { managedMemberView, type ReviewBody, type ReviewList, type ReviewResult } from './managers.dto.js';

/** A review removes some of a group's members, and confirms that all the others still belong there. */
@Injectable()
export class ReviewsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  async list(tenant: Tenant, groupId: string): Promise<ReviewList> {
    const { id, members } = await this.database.transaction(
      async (manager) => readList(tenant, await findGroup(tenant, groupId, manager), manager),
      { snapshot: true },
    );
    const views = members.map(({ user, membership }) => managedMemberView(user, membership));
    const { compare } = new Intl.Collator('en');
    return { id, members: views.sort((a, b) => compare(a.displayName, b.displayName)) };
  }

  confirm(
    tenant: Tenant,
    actor: Actor,
    groupId: string,
    { list, remove = [] }: ReviewBody,
  ): Promise<ReviewResult> {
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      const { id, members } = await readList(tenant, group, change.manager);
      if (id !== list) {
        throw new Conflict(
          'list',
          'The members have changed since this list was shown. Nothing was changed. Check the new list, and confirm again.',
        );
      }
      const ids = new Set(remove);
      const leaving = members.map(({ user }) => user).filter((user) => ids.has(user.id));
      if (leaving.length < ids.size) throw new InvalidInput('remove', 'must hold only ids from the list');
      const removed = await removeMemberships(change, group, leaving, 'Removed in a review');
      const result = { confirmed: members.length - removed, removed };
      await saveSettings(change, group, { reviewedAt: new Date(), reviewedBy: actor.name });
      await change.audit({ action: 'group.review', target: groupTarget(group), details: result });
      return result;
    });
  }
}

async function readList(
  tenant: Tenant,
  group: Group,
  manager: EntityManager,
): Promise<{ id: string; members: { user: User; membership: Membership }[] }> {
  const memberships = await manager.find(Membership, {
    where: { groupSeq: group.seq },
    order: { userSeq: 'ASC' },
  });
  const users = await usersBySeq(
    tenant,
    memberships.map(({ userSeq }) => userSeq),
    manager,
  );
  const members = memberships.map((membership) => ({ user: users.get(membership.userSeq)!, membership }));
  const shown = members.map(({ user, membership }) => [user.id, membership.expires]);
  return { id: hash('sha256', JSON.stringify([group.id, shown])).slice(0, 32), members };
}
