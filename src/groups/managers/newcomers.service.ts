import { Inject, Injectable } from '@nestjs/common';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { Conflict, Forbidden, InvalidInput } from '../../platform/errors/domain-errors.js';
import { userTarget } from '../../users/find-user.js';
import { INVITER, type Inviter } from '../../users/invitations.js';
import { checkEmail } from '../../users/user-rules.js';
import { UsersService } from '../../users/users.service.js';
import { findGroup } from '../groups.service.js';
import { checkTerms } from '../membership-rules.js';
import { grantMemberships } from '../membership-writes.js';
import { cappedEnd } from './capped-grants.js';
import { settingsOf } from './group-settings.js';
import { GuessLimit } from './guess-limit.js';
import { managedMemberView, type NewcomerBody, type NewcomerView } from './managers.dto.js';

/** Creates an account for someone who has none, as a member of one group, and returns their invitation link. */
@Injectable()
export class NewcomersService {
  constructor(
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly guesses: GuessLimit,
    @Inject(INVITER) private readonly inviter: Inviter,
  ) {}

  async invite(
    tenant: Tenant,
    actor: Actor,
    groupId: string,
    body: NewcomerBody,
    origin: string,
  ): Promise<NewcomerView> {
    const email = checkEmail('email', body.email);
    if (email === null) throw new InvalidInput('email', 'is required');
    const { expires: wanted, reason = null } = checkTerms(body);
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      const { managersMayInvite, maxDays } = await settingsOf(group, change.manager);
      if (actor.asManager && !managersMayInvite)
        throw new Forbidden("This group's managers may not invite newcomers. Ask an admin.");
      const expires = cappedEnd(wanted, maxDays);
      if (!expires) throw new InvalidInput('expires', 'is required for a newcomer');
      // The answer tells whether the address has an account, even if the call then fails for another reason.
      if (actor.asManager) this.guesses.count(actor.id!, 0);
      await refuseKnownAddress(change, email);
      if (actor.asManager) this.guesses.count(actor.id!, 1);

      const { givenName, familyName } = body;
      const input = { userName: email, email, givenName, familyName, expires: expires.toISOString() };
      const user = await this.users.createIn(change, actor, input);
      // Single sign-on reads this record, to learn that the address came from a manager.
      const details = { groupId: group.id, groupName: group.displayName };
      await change.audit({ action: 'user.invite', target: userTarget(user), details });
      await grantMemberships(change, group, [user], { expires, reason });
      const [link] = await this.inviter.invite(change, actor, [user], origin, body.send);
      return { member: managedMemberView(user, { expires, reason }), ...link! };
    });
  }
}

/** A second user with the address would break the first one's single sign-on, or stand in the way of restoring them. */
async function refuseKnownAddress({ tenant, manager }: Change, email: string): Promise<void> {
  const found = await manager.query<unknown[]>(
    `SELECT FROM users WHERE organization_id = $1 AND fold_case($2) IN (fold_case(user_name), fold_case(email))
     UNION ALL
     SELECT FROM deleted_entries WHERE organization_id = $1 AND kind = 'user'
       AND fold_case($2) IN (fold_case(name), fold_case(record ->> 'email'))`,
    [tenant.id, email],
  );
  if (found.length > 0) {
    throw new Conflict(
      'email',
      'This address already belongs to an account. Add that person as a member, or ask an admin.',
    );
  }
}
