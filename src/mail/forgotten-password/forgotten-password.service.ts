import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { hashToken } from '../../platform/access/secret-token.js';
import { requireMail } from '../../platform/config/mail-settings.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { isStorable } from '../../platform/text/text-rules.js';
import { markIfEmailIsUntrusted } from '../../sessions/invitations/untrusted-emails.js';
import { findValidLink, invalidLink, issueRecoveryLink } from '../../sessions/invitations/password-links.js';
import { hashPassword } from '../../sessions/passwords/password-hashing.js';
import { PasswordsService } from '../../sessions/passwords/passwords.service.js';
import {
  actorOf,
  lockAccount,
  type Principal,
  principalById,
  principalByName,
} from '../../sessions/principal.js';
import { SignInPolicies } from '../../sessions/sign-in-policies.js';
import { SignInThrottle } from '../../sessions/sign-in-throttle.js';
import { SignInService } from '../../sessions/sign-in.service.js';
import { findRecipients, formatTime, queueMails, type Recipient } from '../queue/queue-mails.js';

/** A request takes at least this long, which is far more than the work for an existing account adds. */
const ANSWER_AFTER_MS = 300;
/** Several users may have the same address. */
const MAX_USERS_PER_REQUEST = 5;

/**
 * Lets a member replace a forgotten password through a mailed link. The link replaces the password and nothing else,
 * and begins no session, so the member then signs in under all the usual rules.
 */
@Injectable()
export class ForgottenPasswordService {
  constructor(
    private readonly database: Database,
    private readonly passwords: PasswordsService,
    private readonly signIns: SignInService,
    private readonly policies: SignInPolicies,
    private readonly throttle: SignInThrottle,
    private readonly settings: Settings,
  ) {}

  /** Behaves the same whether or not a mail is queued, so that it does not reveal who has an account. */
  async request(organization: string, name: string, address: string): Promise<void> {
    requireMail(this.settings);
    await this.throttle.countForgottenPassword(address);
    const earliestAnswer = sleep(ANSWER_AFTER_MS);
    if (isStorable(organization) && isStorable(name)) {
      await this.database.transaction(async (manager) => {
        const users = await findRecipients(
          manager,
          `o.name = $1 AND (fold_case(u.user_name) = fold_case($2) OR lower(u.email COLLATE "C") = lower($2 COLLATE "C"))`,
          [organization, name],
        );
        for (const user of users.slice(0, MAX_USERS_PER_REQUEST)) await this.queueLink(user, manager);
      });
    }
    await earliestAnswer;
  }

  /** Throws if the link is not valid. The rules are checked again, because the user may have changed since. */
  async ownerOf(token: string, manager: EntityManager = this.database.manager): Promise<Principal> {
    const { accountId } = await findValidLink(hashToken(token), manager, 'recovery');
    const owner = await principalById(accountId!, manager);
    if (!owner || !(await this.mayRecover(owner, manager))) throw invalidLink();
    return owner;
  }

  async accept(token: string, password: string, code: string | undefined, address: string): Promise<void> {
    const owner = await this.ownerOf(token);
    // Validate the password first, so that a password that is too short does not use up the code.
    const hash = await hashPassword('password', password);
    await this.signIns.requireCode(owner, code, address);
    await this.passwords.store(hash, 'password.recover', async (manager) => {
      await lockAccount(owner.accountId, manager);
      const principal = await this.ownerOf(token, manager);
      await markIfEmailIsUntrusted(principal, manager);
      return [principal, actorOf(principal, address)];
    });
  }

  /** Someone who has no password has not been invited yet, or signs in by means that a mailbox must not replace. */
  private async mayRecover(user: Principal, manager: EntityManager): Promise<boolean> {
    if (user.role !== 'member' || !user.active || user.passwordHash === null) return false;
    return this.policies.allowsPasswords(user.tenant, manager);
  }

  private async queueLink(to: Recipient, manager: EntityManager): Promise<void> {
    const user = await principalByName(to.organization, to.userName, manager);
    if (!user || !(await this.mayRecover(user, manager))) return;
    const link = await issueRecoveryLink(user.accountId, to.email, manager);
    if (!link) return;
    await queueMails(manager, [
      {
        kind: 'forgotten-password',
        to,
        subject: 'Choose a new password',
        text: `Someone asked for a new password for your account ${to.userName}. If that was not you, ignore this mail: nothing has changed.

Open the link below to choose one. It works once, until ${formatTime(link.expiresAt)}.`,
        path: '/new-password',
        linkHash: link.tokenHash,
      },
    ]);
  }
}
