import { type ExecutionContext, Injectable } from '@nestjs/common';
import { accessRuleOf } from '../platform/access/access.decorator.js';
import { AccessGuard, type CredentialGuard } from '../platform/access/access.guard.js';
import type { AdmittedRequest, Tenant } from '../platform/access/caller.js';
import { Forbidden, NotFound, Unauthenticated } from '../platform/errors/domain-errors.js';
import { addressOf } from '../platform/http/client-address.js';
import { OrganizationsService } from '../organizations/organizations.service.js';
import { actorOf, type Principal } from './principal.js';
import { SessionCookie } from './session-cookie.js';

export interface SignedInRequest extends AdmittedRequest {
  principal: Principal;
}

@Injectable()
export class SessionGuard implements CredentialGuard {
  constructor(
    private readonly cookie: SessionCookie,
    private readonly organizations: OrganizationsService,
    access: AccessGuard,
  ) {
    access.register('session', this);
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<SignedInRequest>();
    const principal = await this.cookie.principal(request);
    if (!principal) throw new Unauthenticated('Sign in first.');
    const { organization, userId } = request.params as Record<string, string | undefined>;
    const tenant = await this.tenantFor(principal, organization);

    const rule = accessRuleOf(context.getHandler(), context.getClass());
    const allowed =
      principal.role === 'platform-admin' ||
      rule === 'signed-in' ||
      (rule === 'admin' && principal.role === 'admin') ||
      (rule === 'admin-or-self' && (principal.role === 'admin' || principal.id === userId));
    if (!allowed)
      throw new Forbidden(`Only ${rule === 'platform-admin' ? 'a platform' : 'an'} admin may do this.`);

    Object.assign(request, { principal, tenant, actor: actorOf(principal, addressOf(request)) });
    return true;
  }

  private async tenantFor(principal: Principal, name: string | undefined): Promise<Tenant | undefined> {
    if (!principal.tenant) return name === undefined ? undefined : this.organizations.get(name);
    // The same answer as for an organization that does not exist.
    if (name !== undefined && name !== principal.tenant.name)
      throw new NotFound('There is no such organization.');
    return principal.tenant;
  }
}
