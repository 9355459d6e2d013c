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
import { findUserByEmail, guardUntrustedEmail, newUserFrom, refuseIfDeleted } from './first-sign-in.js';
import type { LinkTarget } from './pending-sso-logins.js';

/** A sign-in that the provider has accepted. */
export interface SsoLogin {
  method: AuthMethod;
  identity: Identity;
  /** The browser's IP address. */
  address: string;
  linkTo: LinkTarget | undefined;
}

type LinkKey = Pick<SsoLink, 'organizationId' | 'issuer' | 'subject'>;

export function settingsChanged(): Forbidden {
  return new Forbidden("The provider's settings were changed during this sign-in. Start again.");
}

function actorOf({ address }: SsoLogin): Actor {
  return { kind: 'anonymous', name: 'single sign-on', address };
}

function linkKeyOf({ method, identity }: SsoLogin): LinkKey {
  return {
    organizationId: method.organizationId,
    issuer: issuerKey(method.issuer),
    subject: identity.subject,
  };
}

async function requireActiveUser(userId: string, manager: EntityManager): Promise<Principal> {
  const principal = await principalOfUser(userId, manager);
  if (!principal.active) throw new Forbidden('Your account here is disabled or has expired. Ask an admin.');
  return principal;
}

/** Returns the id of the linked user, unless they are deleted, and records that the link was used with these settings. */
async function useExistingLink(login: SsoLogin, manager: EntityManager): Promise<string | undefined> {
  const { organizationId, issuer, subject } = linkKeyOf(login);
  const [link] = await manager.query<{ userId: string }[]>(
    `WITH used AS (
       UPDATE sso_links l SET connection_id = m.connection_id, last_used_at = now() FROM users u, auth_methods m
       WHERE (l.organization_id, l.issuer, l.subject) = ($1, $2, $3) AND u.id = l.user_id
         AND m.id = $4 AND m.connection_id = $5 RETURNING l.user_id)
     SELECT user_id AS "userId" FROM used`,
    [organizationId, issuer, subject, login.method.id, login.method.connectionId],
  );
  return link?.userId;
}

/** Decides which Rollcall user has signed in at a provider. On a first sign-in, it links or creates that user. */
@Injectable()
export class SsoUserResolver {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly users: UsersService,
    private readonly invitations: InvitationsService,
  ) {}

  async findOrCreate(tenant: Tenant, login: SsoLogin): Promise<Principal> {
    if (!login.linkTo) {
      // This takes no lock on the organization, so that linked users can sign in during a long import.
      const known = await this.database.transaction(async (manager) => {
        const userId = await useExistingLink(login, manager);
        return userId && requireActiveUser(userId, manager);
      });
      if (known) return known;
    }
    return this.changes.run(tenant, actorOf(login), async (change) => {
      const { id, connectionId } = login.method;
      const method = await change.manager.findOneBy(AuthMethod, { id, connectionId });
      if (!method) throw settingsChanged();
      return this.resolve(change, { ...login, method });
    });
  }

  private async resolve(change: Change, login: SsoLogin): Promise<Principal> {
    const { manager } = change;
    const { linkTo, identity } = login;
    const target = linkTo && (await this.verifyLinkTarget(linkTo, login.address, manager));
    const linked = await useExistingLink(login, manager);
    if (linked && target && linked !== target) {
      throw new Forbidden('Your account at the provider is already linked to another user.');
    }
    if (linked) return requireActiveUser(linked, manager);
    if (target) return this.link(change, login, target, linkTo.invitation ? 'invitation' : 'own session');
    // Only a first sign-in by email needs the profile. Without it, an existing user might be created a second time.
    if (identity.userInfoError) throw identity.userInfoError;
    const matched = await findUserByEmail(change, identity);
    if (!matched) return this.link(change, login, await this.create(change, login), 'new user');
    const principal = await this.link(change, login, matched, 'verified email');
    await guardUntrustedEmail(change, principal);
    return principal;
  }

  /** Uses up the invitation, if any, and returns the user's id. Throws if their credentials changed in the meantime. */
  private async verifyLinkTarget(
    { accountId, sessionEpoch, invitation }: LinkTarget,
    address: string,
    manager: EntityManager,
  ): Promise<string> {
    const stale = new Forbidden(`The ${invitation ? 'invitation' : 'session'} is no longer valid.`);
    // Accepting an invitation removes the user's links. The lock keeps this link from being added during that.
    await lockAccount(accountId, manager);
    const principal = invitation
      ? await this.invitations.redeem(invitation, address, manager).catch((error: unknown) => {
          throw error instanceof InvalidInput ? stale : error;
        })
      : await principalById(accountId, manager);
    if (principal?.sessionEpoch !== sessionEpoch) throw stale;
    // Like a new password, an invitation ends the account's existing sessions.
    if (invitation) await endSessions(accountId, manager);
    return principal.id;
  }

  private async create(change: Change, login: SsoLogin): Promise<string> {
    const input = newUserFrom(login.method, login.identity);
    const deletedUsersLink = await change.manager.findOneBy(SsoLink, linkKeyOf(login));
    await refuseIfDeleted(change, deletedUsersLink?.userId, input.userName, login.identity.email);
    try {
      return (await this.users.createIn(change, actorOf(login), input)).id;
    } catch (error) {
      if (!(error instanceof Conflict) || error.field !== 'userName') throw error;
      throw new Forbidden(`There is already a user ${input.userName}. Ask an admin for an invitation link.`);
    }
  }

  private async link(change: Change, login: SsoLogin, userId: string, by: string): Promise<Principal> {
    const { manager } = change;
    const principal = await requireActiveUser(userId, manager);
    const key = linkKeyOf(login);
    const { issuer, subject } = key;
    if (await manager.existsBy(SsoLink, { userId, issuer })) {
      throw new Forbidden('You are linked to another account at this provider. An admin can unlink it.');
    }
    // A deleted user may still hold a link to this account at the provider.
    await manager.delete(SsoLink, key);
    await manager.insert(SsoLink, { ...key, userId, connectionId: login.method.connectionId });
    await change.audit({ action: 'sso.link', target: targetOf(principal), details: { issuer, subject, by } });
    return principal;
  }
}
