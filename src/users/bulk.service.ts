import { Inject, Injectable } from '@nestjs/common';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { Conflict, InvalidInput } from '../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../organizations/organization-changes.js';
import { apiKeyLimits } from './api-key-limits.js';
import type { BulkBody, BulkInvitation, BulkResult } from './bulk.dto.js';
import { userTarget } from './find-user.js';
import { INVITER, type Inviter } from './invitations.js';
import { listNames, resolveUsers } from './resolve-users.js';
import { hasEnded } from './user-rules.js';
import type { User } from './user.entity.js';
import { UsersService } from './users.service.js';

/** Applies one action to many users in one transaction. The number of SQL statements does not grow with the users. */
@Injectable()
export class BulkService {
  constructor(
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    @Inject(INVITER) private readonly inviter: Inviter,
  ) {}

  /** `origin` is the server's public origin, for invitation links. */
  run(
    tenant: Tenant,
    actor: Actor,
    { action, users: names, send }: BulkBody,
    origin: string,
  ): Promise<BulkResult> {
    if (send && action !== 'invite')
      throw new InvalidInput('send', 'can only be used with the action invite');
    return this.changes.run(tenant, actor, async (change) => {
      const { users } = await resolveUsers(tenant, { users: names }, change.manager);
      const result = { matched: users.length, changed: users.length };
      switch (action) {
        case 'delete':
          await this.users.removeIn(change, actor, users);
          return result;
        case 'invite':
          return { ...result, invitations: await this.invite(change, actor, users, origin, send) };
        default:
          return { ...result, changed: await setActive(change, actor, users, action === 'enable') };
      }
    });
  }

  private async invite(
    change: Change,
    actor: Actor,
    users: User[],
    origin: string,
    send: boolean | undefined,
  ): Promise<BulkInvitation[]> {
    refuseIfAny(
      users.filter(({ active }) => !active),
      'Disabled users cannot be invited. Enable these users, or leave them out',
    );
    const links = await this.inviter.invite(change, actor, users, origin, send);
    return users.map(({ id, userName, displayName, email }, index) => ({
      id,
      userName,
      displayName,
      email,
      ...links[index]!,
    }));
  }
}

async function setActive(
  { tenant, manager, audit }: Change,
  actor: Actor,
  named: User[],
  active: boolean,
): Promise<number> {
  const users = named.filter((user) => user.active !== active);
  const checkApiKey = await apiKeyLimits(manager, tenant.id, actor);
  for (const user of users) checkApiKey(user, { ...user, active });
  if (active)
    refuseIfAny(
      users.filter(hasEnded),
      'The end dates of these users have passed. Move or clear them first, or leave the users out',
    );
  await manager.query('UPDATE users SET active = $3 WHERE organization_id = $1 AND seq = ANY ($2)', [
    tenant.id,
    users.map(({ seq }) => seq),
    active,
  ]);
  const details = { active: { from: !active, to: active } };
  await audit(users.map((user) => ({ action: 'user.update', target: userTarget(user), details })));
  return users.length;
}

function refuseIfAny(users: User[], reason: string): void {
  if (users.length > 0)
    throw new Conflict('users', `${reason}: ${listNames(users.map(({ userName }) => userName))}.`);
}
