import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type Actor, refuseApiKey, type Tenant } from '../../platform/access/caller.js';
import { hashToken } from '../../platform/access/secret-token.js';
import { requireMail } from '../../platform/config/mail-settings.js';
import type { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Conflict } from '../../platform/errors/domain-errors.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import { findUser, userTarget } from '../../users/find-user.js';
import { INVITER, type Inviter } from '../../users/invitations.js';
import type { User } from '../../users/user.entity.js';
import { Account } from '../account.entity.js';
import { CredentialRemoval } from '../credentials/credential-removal.js';
import { hasPasskeySql } from '../passkeys/relying-party.js';
import { actorOf, lockAccount, createMissingAccounts, type Principal, principalById } from '../principal.js';
import type { InvitationView } from '../session.dto.js';
import { SignInService } from '../sign-in.service.js';
import type { SingleSignOn } from '../single-sign-on.js';
import { requireMailable } from './mailable-users.js';
import { PasswordLink } from './password-link.entity.js';
import {
  invalidLink,
  findValidLink,
  invitationStatusSql,
  issueInvitations,
  markForMailing,
} from './password-links.js';
import { markIfEmailIsUntrusted } from './untrusted-emails.js';

@Injectable()
export class InvitationsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly signIns: SignInService,
    private readonly credentials: CredentialRemoval,
    @Inject(INVITER) private readonly inviter: Inviter,
  ) {}

  invite(
    tenant: Tenant,
    actor: Actor,
    userId: string,
    origin: string,
    send: boolean = false,
  ): Promise<InvitationView> {
    return this.changes.run(tenant, actor, async (change) => {
      const user = await findUser(tenant, userId, change.manager);
      const [invitation] = await this.inviter.invite(change, actor, [user], origin, send);
      if (!user.active) throw new Conflict('active', 'This user is disabled, and could not sign in.');
      return invitation!;
    });
  }

  /** The person whom this link invites. Throws if the link is not valid. */
  async invitee(token: string): Promise<Principal> {
    const { manager } = this.database;
    return inviteeOf(await findValidLink(hashToken(token), manager), manager);
  }

  /** Like `invitee`, but also requires a code, so that an invitation cannot bypass a second factor. */
  async verify(token: string, code: string | undefined, address: string): Promise<Principal> {
    const principal = await this.invitee(token);
    await this.signIns.requireCode(principal, code, address);
    return principal;
  }

  /**
   * Uses up the link; call `verify` first. An earlier link may have reached a stranger, so this removes the account's
   * password, passkeys, single sign-on links and API keys. The caller must store the new credential and end the sessions.
   */
  async redeem(tokenHash: string, address: string, manager: EntityManager): Promise<Principal> {
    const link = await findValidLink(tokenHash, manager);
    if (link.accountId) await lockAccount(link.accountId, manager);
    if (!(await manager.delete(PasswordLink, { tokenHash: link.tokenHash })).affected) throw invalidLink();
    const principal = await inviteeOf(link, manager);
    await manager.delete(PasswordLink, { accountId: principal.accountId });
    await this.credentials.removeAllButSecondFactor(principal, actorOf(principal, address), manager);
    // The only members who can issue a link are managers.
    const issuer = link.issuerId ? await principalById(link.issuerId, manager) : undefined;
    if (link.apiKeyId || issuer?.role === 'member')
      await manager.update(Account, principal.accountId, { viaKeyOrManager: true });
    if (tokenHash === link.mailedTokenHash) await markIfEmailIsUntrusted(principal, manager);
    return principal;
  }
}

export function inviter(singleSignOn: SingleSignOn, settings: Settings): Inviter {
  const accepted = `a.password_hash IS NOT NULL OR ${hasPasskeySql('a.id')} OR ${singleSignOn.linkedSql('a.user_id')}`;
  const statusSql = `SELECT user_id, status FROM (${invitationStatusSql(accepted)}) a WHERE user_id IS NOT NULL`;
  return {
    statusSql,
    invite(change, actor, users, origin, send = false) {
      if (send) requireMail(settings);
      return inviteAll(change, actor, users, origin, send);
    },
  };
}

async function inviteAll(
  change: Change,
  actor: Actor,
  users: User[],
  origin: string,
  send: boolean,
): Promise<InvitationView[]> {
  const { manager } = change;
  if (users.some(({ role }) => role === 'admin')) refuseApiKey(actor, 'invite an admin');
  if (send) await requireMailable(users, manager);
  const userIds = users.map(({ id }) => id);
  await createMissingAccounts(userIds, manager);
  const accounts = await manager.query<{ id: string }[]>(
    'SELECT id FROM unnest($1::uuid[]) WITH ORDINALITY AS u (user_id, place) JOIN accounts USING (user_id) ORDER BY place',
    [userIds],
  );
  const accountIds = accounts.map(({ id }) => id);
  const invitations = await issueInvitations(accountIds, actor, origin, manager);
  if (send) await markForMailing(accountIds, manager);
  await change.audit(
    users.map((user) => ({
      action: 'password.invite',
      target: userTarget(user),
      ...(send && { details: { mailedTo: user.email } }),
    })),
  );
  return invitations;
}

async function inviteeOf({ accountId }: PasswordLink, manager: EntityManager): Promise<Principal> {
  const principal = accountId && (await principalById(accountId, manager));
  if (!principal || !principal.active) throw invalidLink();
  return principal;
}
