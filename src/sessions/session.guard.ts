import { type CustomDecorator, type ExecutionContext, Inject, Injectable, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Request } from 'express';
import type { EntityManager } from 'typeorm';
import { managesGroup } from '../groups/managers/manager-rights.js';
import { accessRuleOf, COOKIE_ONLY } from '../platform/access/access.decorator.js';
import type { CredentialGuard } from '../platform/access/access.guard.js';
import { presentedApiKey } from '../platform/access/api-key-header.js';
import { type Actor, type AdmittedRequest, refuseApiKey, type Tenant } from '../platform/access/caller.js';
import { NAME_LOOKUPS, type NameLookups } from '../platform/access/name-lookup.js';
import { Database } from '../platform/database/database.js';
import { Forbidden, NotFound, Unauthenticated } from '../platform/errors/domain-errors.js';
import { addressOf } from '../platform/http/client-address.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { ApiKeysService } from './api-keys/api-keys.service.js';
import { replaceNamesInUrl } from './names-in-url.js';
import { actorOf, type Caller } from './principal.js';
import { SessionCookie } from './session-cookie.js';
import { SignInPolicies } from './sign-in-policies.js';

export interface SignedInRequest extends AdmittedRequest {
  caller: Caller;
  actor: Actor;
}

/** The admin app sends the id of the person whom the tab shows, because another tab may have replaced the cookie. */
const EXPECTED_USER_HEADER = 'Rollcall-Expected-User';

const BEFORE_ENROLMENT = Symbol('before enrolment');

/** Marks the few routes that are open to someone who must first set up a second factor. */
export function BeforeEnrolment(): CustomDecorator<symbol> {
  return SetMetadata(BEFORE_ENROLMENT, true);
}

/** Authenticates a request by its session cookie or API key, and checks the route's access rule. */
@Injectable()
export class SessionGuard implements CredentialGuard {
  constructor(
    private readonly database: Database,
    private readonly cookie: SessionCookie,
    private readonly apiKeys: ApiKeysService,
    private readonly policies: SignInPolicies,
    private readonly organizations: OrganizationsService,
    private readonly reflector: Reflector,
    @Inject(NAME_LOOKUPS) private readonly lookups: NameLookups,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<SignedInRequest>();
    const caller = await this.authenticate(context, this.database.manager);
    const tenant = await this.tenantFor(caller, request);
    if (tenant && request.params.organization !== undefined) {
      const isAdmin = caller.role !== 'member';
      await replaceNamesInUrl(context, { tenant, isAdmin }, this.lookups, this.database.manager);
    }
    const asManager = (await this.authorize(context, caller, this.database.manager)) === 'manager';
    const actor: Actor = {
      ...actorOf(caller, addressOf(request)),
      apiKey: caller.apiKey,
      asManager,
      recheck: async (manager) => {
        // Disabling, demoting, deleting and signing out all lock this row. So each of them either finishes
        // before this check, or waits until this change has committed.
        await manager.query('SELECT FROM accounts WHERE id = $1 FOR SHARE', [caller.accountId]);
        const current = await this.authenticate(context, manager);
        if (current.accountId !== caller.accountId) throw new Unauthenticated('Sign in first.');
        // An admin who was demoted meanwhile may still manage the group, but must not go on without a manager's limits.
        if ((await this.authorize(context, current, manager)) === 'manager' && !asManager)
          throw new Forbidden('You are no longer an admin. Nothing was done. Reload the page.');
      },
    };
    if (caller.apiKey) await this.apiKeys.recordUse(caller.apiKey.id);
    if (this.isMarked(COOKIE_ONLY, context)) refuseApiKey(actor, 'call this route');
    if (caller.apiKey?.readOnly && request.method !== 'GET' && request.method !== 'HEAD')
      throw new Forbidden('This API key is read-only, so it can only make GET and HEAD requests.');
    Object.assign(request, { caller, actor, tenant });
    return true;
  }

  /** This and `authorize` run when the request arrives, and again inside the transaction of each change. */
  private async authenticate(context: ExecutionContext, manager: EntityManager): Promise<Caller> {
    const request = context.switchToHttp().getRequest<Request>();
    const caller = await this.identify(request, manager);
    if ((request.get(EXPECTED_USER_HEADER) ?? caller.id) !== caller.id)
      throw new Forbidden(
        `This browser is now signed in as ${caller.username}. Nothing was done. Reload the page.`,
      );
    const { organization } = request.params as Record<string, string | undefined>;
    // The same answer as for an organization that does not exist.
    if (caller.tenant && organization !== undefined && organization !== caller.tenant.name)
      throw new NotFound('There is no such organization.');

    if (!this.isMarked(BEFORE_ENROLMENT, context) && (await this.policies.mustEnrol(caller, manager)))
      throw new Forbidden('This organization requires a second factor. Sign in and set one up first.');
    return caller;
  }

  /** Throws unless the route's rule admits the caller, and returns what they were admitted by. */
  private async authorize(
    context: ExecutionContext,
    caller: Caller,
    manager: EntityManager,
  ): Promise<'role' | 'manager'> {
    const { userId, groupId } = context.switchToHttp().getRequest<Request>().params;
    const rule = accessRuleOf(context.getHandler(), context.getClass());
    if (rule === 'admin-or-manager') {
      if (caller.role !== 'member') return 'role';
      if (await managesGroup(caller.tenant!, caller.id, String(groupId), manager)) return 'manager';
      throw new Forbidden('Only an admin or a manager of this group may do this.');
    }
    const allowed =
      caller.role === 'platform-admin' ||
      rule === 'signed-in' ||
      (rule === 'admin' && caller.role === 'admin') ||
      (rule === 'admin-or-self' && (caller.role === 'admin' || caller.id === userId));
    if (!allowed)
      throw new Forbidden(`Only ${rule === 'platform-admin' ? 'a platform' : 'an'} admin may do this.`);
    return 'role';
  }

  /** A request with an API key skips the Origin check, so its cookie must be ignored. */
  private async identify(request: Request, manager: EntityManager): Promise<Caller> {
    const key = presentedApiKey(request);
    const caller = await (key ? this.apiKeys.caller(key, manager) : this.cookie.caller(request, manager));
    if (caller?.active) return caller;
    throw new Unauthenticated(
      key ? 'This API key is unknown, expired or revoked, or its owner is disabled.' : 'Sign in first.',
    );
  }

  private async tenantFor(caller: Caller, request: Request): Promise<Tenant | undefined> {
    const name = request.params.organization as string | undefined;
    return caller.tenant ?? (name === undefined ? undefined : await this.organizations.get(name));
  }

  private isMarked(mark: symbol, context: ExecutionContext): boolean {
    return this.reflector.getAllAndOverride(mark, [context.getHandler(), context.getClass()]) === true;
  }
}
