import { Injectable } from '@nestjs/common';
import type { Actor } from '../platform/access/caller.js';
import { AuditService } from '../audit/audit.service.js';
import { Database } from '../platform/database/database.js';
import { Unauthenticated } from '../platform/errors/domain-errors.js';
import { networkOf } from '../platform/http/client-address.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { passwordMatches } from './passwords/password-hashing.js';
import { actorOf, type Principal, principalByName, targetOf } from './principal.js';
import { type Attempt, SignInThrottle } from './sign-in-throttle.js';

@Injectable()
export class SignInService {
  constructor(
    private readonly database: Database,
    private readonly throttle: SignInThrottle,
    private readonly organizations: OrganizationsService,
    private readonly audit: AuditService,
  ) {}

  async signIn(attempt: Attempt, password: string): Promise<Principal> {
    const principal = await this.verify(attempt, password);
    if (!principal) throw new Unauthenticated('The username, password or organization is wrong.');
    await this.record(principal, actorOf(principal, attempt.address), 'session.sign-in');
    return principal;
  }

  signOut(principal: Principal, actor: Actor): Promise<void> {
    return this.record(principal, actor, 'session.sign-out');
  }

  /** Whose password this is, if anyone's. Every check of a password is throttled and its failure recorded. */
  async verify(attempt: Attempt, password: string): Promise<Principal | undefined> {
    const { manager } = this.database;
    await this.throttle.admit(attempt);
    const principal = await principalByName(attempt.organization, attempt.username, manager);
    const matches = await passwordMatches(principal?.passwordHash, password, networkOf(attempt.address));
    if (matches && principal?.active) {
      await this.throttle.succeeded(attempt);
      return principal;
    }
    const tenant = principal ? principal.tenant : await this.organizations.find(attempt.organization ?? '');
    // A name that matches no account stays out of the record: it may be a password in the wrong field.
    await this.audit.record(
      tenant,
      { kind: 'anonymous', name: 'anonymous', address: attempt.address },
      manager,
      {
        action: 'session.sign-in-failed',
        target: principal && targetOf(principal),
      },
    );
    return undefined;
  }

  private record(principal: Principal, actor: Actor, action: string): Promise<void> {
    return this.audit.record(principal.tenant, actor, this.database.manager, { action });
  }
}
