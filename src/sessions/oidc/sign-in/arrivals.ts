import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type Change, OrganizationChanges } from '../../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../../platform/access/caller.js';
import { Database } from '../../../platform/database/database.js';
import { Conflict, Forbidden, InvalidInput } from '../../../platform/errors/domain-errors.js';
import { UsersService } from '../../../users/users.service.js';
import { InvitationsService } from '../../invitations/invitations.service.js';
import {
  endSessions,
  lockAccount,
  type Principal,
  principalById,
  principalOfUser,
  targetOf,
} from '../../principal.js';
import { SsoLink } from '../links/sso-link.entity.js';
import { AuthMethod } from '../methods/auth-method.entity.js';
import { issuerKey } from '../provider/address-rule.js';
import type { Identity } from '../provider/identity.js';
import { distrustEmailByKey, newcomer, refuseDeleted, userByEmail } from './first-sign-in.js';
import type { Claim } from './trips.js';

/** Someone whom a provider has vouched for. */
export interface Arrival {
  method: AuthMethod;
  identity: Identity;
  address: string;
  claim: Claim | undefined;
}

type LinkKey = Pick<SsoLink, 'organizationId' | 'issuer' | 'subject'>;

export function settingsChanged(): Forbidden {
  return new Forbidden("The provider's settings were changed during this sign-in. Start again.");
}

function actorOf({ address }: Arrival): Actor {
  return { kind: 'anonymous', name: 'single sign-on', address };
}

function keyOf({ method, identity }: Arrival): LinkKey {
  return {
    organizationId: method.organizationId,
    issuer: issuerKey(method.issuer),
    subject: identity.subject,
  };
}

async function activeUser(userId: string, manager: EntityManager): Promise<Principal> {
  const principal = await principalOfUser(userId, manager);
  if (!principal.active) throw new Forbidden('Your account here is disabled or has expired. Ask an admin.');
  return principal;
}

/** The user that this identity is linked to, unless they are deleted. Notes that the link has worked. */
async function linkedUser(arrival: Arrival, manager: EntityManager): Promise<string | undefined> {
  const { organizationId, issuer, subject } = keyOf(arrival);
  const [link] = await manager.query<{ userId: string }[]>(
    `WITH used AS (
       UPDATE sso_links l SET connection_id = m.connection_id, last_used_at = now() FROM users u, auth_methods m
       WHERE (l.organization_id, l.issuer, l.subject) = ($1, $2, $3) AND u.id = l.user_id
         AND m.id = $4 AND m.connection_id = $5 RETURNING l.user_id)
     SELECT user_id AS "userId" FROM used`,
    [organizationId, issuer, subject, arrival.method.id, arrival.method.connectionId],
  );
  return link?.userId;
}

/** Decides which user an identity is, linking or creating one where that is allowed. */
@Injectable()
export class Arrivals {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly invitations: InvitationsService,
  ) {}

  async admit(tenant: Tenant, arrival: Arrival): Promise<Principal> {
    if (!arrival.claim) {
      // Without the organization's turn, so that those who are linked need not wait for an import.
      const known = await this.database.transaction(async (manager) => {
        const userId = await linkedUser(arrival, manager);
        return userId && activeUser(userId, manager);
      });
      if (known) return known;
    }
    return this.changes.run(tenant, actorOf(arrival), async (change) => {
      const { id, connectionId } = arrival.method;
      const method = await change.manager.findOneBy(AuthMethod, { id, connectionId });
      if (!method) throw settingsChanged();
      return this.resolve(change, { ...arrival, method });
    });
  }

  private async resolve(change: Change, arrival: Arrival): Promise<Principal> {
    const { manager } = change;
    const { claim, identity } = arrival;
    const claimed = claim && (await this.redeem(claim, arrival.address, manager));
    const linked = await linkedUser(arrival, manager);
    if (linked && claimed && linked !== claimed) {
      throw new Forbidden('Your account at the provider is already linked to another user.');
    }
    if (linked) return activeUser(linked, manager);
    if (claimed) return this.link(change, arrival, claimed, claim.invitation ? 'invitation' : 'own session');
    const matched = await userByEmail(change, identity);
    if (!matched) return this.link(change, arrival, await this.create(change, arrival), 'new user');
    const principal = await this.link(change, arrival, matched, 'verified email');
    await distrustEmailByKey(change, principal);
    return principal;
  }

  /** Returns the user's id. A password or second factor that was set meanwhile voids the claim. */
  private async redeem(
    { accountId, sessionEpoch, invitation }: Claim,
    address: string,
    manager: EntityManager,
  ): Promise<string> {
    const stale = new Forbidden(`The ${invitation ? 'invitation' : 'session'} is no longer valid.`);
    // Or a link could slip in while an invitation that is being accepted removes the others.
    await lockAccount(accountId, manager);
    const principal = invitation
      ? await this.invitations.redeem(invitation, address, manager).catch((error: unknown) => {
          throw error instanceof InvalidInput ? stale : error;
        })
      : await principalById(accountId, manager);
    if (principal?.sessionEpoch !== sessionEpoch) throw stale;
    // Like a new password, an invitation ends the sessions of whoever had the account.
    if (invitation) await endSessions(accountId, manager);
    return principal.id;
  }

  private async create(change: Change, arrival: Arrival): Promise<string> {
    const input = newcomer(arrival.method, arrival.identity);
    const dormant = await change.manager.findOneBy(SsoLink, keyOf(arrival));
    await refuseDeleted(change, dormant?.userId, input.userName, arrival.identity.email);
    try {
      return (await this.users.createIn(change, actorOf(arrival), input)).id;
    } catch (error) {
      if (!(error instanceof Conflict) || error.field !== 'userName') throw error;
      throw new Forbidden(`There is already a user ${input.userName}. Ask an admin for an invitation link.`);
    }
  }

  private async link(change: Change, arrival: Arrival, userId: string, by: string): Promise<Principal> {
    const { manager } = change;
    const principal = await activeUser(userId, manager);
    const key = keyOf(arrival);
    const { issuer, subject } = key;
    if (await manager.existsBy(SsoLink, { userId, issuer })) {
      throw new Forbidden('You are linked to another account at this provider. An admin can unlink it.');
    }
    // What a deleted user held.
    await manager.delete(SsoLink, key);
    await manager.insert(SsoLink, { ...key, userId, connectionId: arrival.method.connectionId });
    await change.audit({ action: 'sso.link', target: targetOf(principal), details: { issuer, subject, by } });
    return principal;
  }
}
