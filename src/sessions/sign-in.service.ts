import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { type AuditEntry, AuditService } from '../audit/audit.service.js';
import { Database } from '../platform/database/database.js';
import { InvalidInput, Unauthenticated } from '../platform/errors/domain-errors.js';
import { addressOf, networkOf } from '../platform/http/client-address.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { passwordMatches } from './passwords/password-hashing.js';
import {
  actorOf,
  lockAccount,
  type Principal,
  principalByName,
  type SignInMethod,
  targetOf,
} from './principal.js';
import { SessionCookie } from './session-cookie.js';
import { SignInPolicies } from './sign-in-policies.js';
import { type Attempt, SignInThrottle } from './sign-in-throttle.js';
import { consumeCode } from './totp/second-factor.js';

/** Anyone can fail to sign in, so the audit log keeps only this many failures per account, and as many for unknown names. */
const FAILURES_KEPT = 20;
/** Refused single sign-ons have a higher limit, per organization: admins read them to see who needs access. */
const REFUSALS_KEPT = 1000;

class CodeNeeded extends Unauthenticated {
  readonly field: string = 'code';
}

@Injectable()
export class SignInService {
  constructor(
    private readonly database: Database,
    private readonly throttle: SignInThrottle,
    private readonly policies: SignInPolicies,
    private readonly cookie: SessionCookie,
    private readonly organizations: OrganizationsService,
    private readonly audit: AuditService,
  ) {}

  /** Checks the password and, if the account has a second factor, the code. */
  async authenticate(attempt: Attempt, password: string, code: string | undefined): Promise<Principal> {
    await this.policies.requirePasswordsAllowed(await this.organizations.find(attempt.organization ?? ''));
    const principal = await this.verifyPassword(attempt, password);
    if (!principal) throw new Unauthenticated('The username, password or organization is wrong.');
    await this.requireCode(principal, code, attempt.address);
    return principal;
  }

  /** Begins the session of someone who has proved who they are. */
  async startSession(
    request: Request,
    principal: Principal,
    method: SignInMethod,
    details?: object,
    reauthenticated: boolean = false,
  ): Promise<void> {
    const actor = actorOf(principal, addressOf(request));
    await this.audit.record(principal.tenant, actor, this.database.manager, {
      action: 'session.sign-in',
      details,
    });
    await this.cookie.begin(request, principal, method, reauthenticated);
  }

  async signOut(request: Request, { tenant, accountId }: Principal, actor: Actor): Promise<void> {
    const { manager } = this.database;
    await this.cookie.end(request);
    await this.audit.record(tenant, actor, manager, { action: 'session.sign-out' });
    await lockAccount(accountId, manager);
  }

  /** Asked before people change their own credentials, so that an unattended browser is not enough. */
  async confirmPassword(
    principal: Principal,
    field: string,
    password: string,
    address: string,
  ): Promise<void> {
    const attempt = { organization: principal.tenant?.name, username: principal.username, address };
    if (!(await this.verifyPassword(attempt, password))) throw new InvalidInput(field, 'is wrong');
  }

  /** Does nothing for an account without a second factor. Refuses one whose required second factor is a passkey. */
  async requireCode(principal: Principal, code: string | undefined, address: string): Promise<void> {
    if (!principal.hasFactor) return this.policies.refuseIfPasskeyIsRequired(principal);
    if (!code) throw new CodeNeeded('Enter the code from your authenticator app, or a recovery code.');
    if (!(await this.verifyCode(principal, code, address)))
      throw new CodeNeeded('This code is wrong, or has been used already.');
  }

  /** Every check of a code is throttled and its failure recorded. */
  async verifyCode(principal: Principal, code: string, address: string): Promise<boolean> {
    await this.throttle.countCodeAttempt(principal.accountId);
    const accepted = await consumeCode(principal.accountId, code, this.database.manager);
    if (accepted) await this.throttle.resetCodeAttempts(principal.accountId);
    else await this.recordFailure(principal.tenant, address, targetOf(principal), { reason: 'wrong code' });
    return accepted;
  }

  async recordFailure(
    tenant: Tenant | null,
    address: string,
    target?: AuditEntry['target'],
    details?: { reason: string; provider?: string },
  ): Promise<void> {
    const { manager } = this.database;
    const action = 'session.sign-in-failed';
    const actor: Actor = { kind: 'anonymous', name: 'anonymous', address };
    await this.audit.record(tenant, actor, manager, { action, target, details });
    const isRefusal = details?.provider !== undefined;
    const sameKind = `action = '${action}' AND coalesce(organization_id, 0) = $1 AND coalesce(target_id, '') = $2
      AND (details ? 'provider') = $3`;
    await manager.query(
      `DELETE FROM audit_events WHERE ${sameKind}
       AND id <= (SELECT id FROM audit_events WHERE ${sameKind} ORDER BY id DESC OFFSET $4 LIMIT 1)`,
      [tenant?.id ?? 0, target?.id ?? '', isRefusal, isRefusal ? REFUSALS_KEPT : FAILURES_KEPT],
    );
  }

  /** Returns undefined for a wrong password. Every check of a password is throttled and its failure recorded. */
  private async verifyPassword(attempt: Attempt, password: string): Promise<Principal | undefined> {
    await this.throttle.countAttempt(attempt);
    const principal = await principalByName(attempt.organization, attempt.username, this.database.manager);
    const matches = await passwordMatches(principal?.passwordHash, password, networkOf(attempt.address));
    if (matches && principal?.active) {
      await this.throttle.recordSuccess(attempt);
      return principal;
    }
    const tenant = principal ? principal.tenant : await this.organizations.find(attempt.organization ?? '');
    // A name that matches no account stays out of the record: it may be a password in the wrong field.
    await this.recordFailure(tenant, attempt.address, principal && targetOf(principal));
    return undefined;
  }
}
