import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { hashToken } from '../../../platform/access/secret-token.js';
import { Database } from '../../../platform/database/database.js';
import { Forbidden, InvalidInput, NotFound } from '../../../platform/errors/domain-errors.js';
import { addressOf } from '../../../platform/http/client-address.js';
import { isUuid } from '../../../platform/text/uuid.js';
import { Organization } from '../../../organizations/organization.entity.js';
import { InvitationsService } from '../../invitations/invitations.service.js';
import { IdentityProof } from '../../passkeys/identity-proof.js';
import type { Caller, Principal } from '../../principal.js';
import { SessionCookie } from '../../session-cookie.js';
import { SignInService } from '../../sign-in.service.js';
import { AuthMethod } from '../methods/auth-method.entity.js';
import { ProviderQueue } from '../provider/provider-queue.js';
import { setErrorPageOrganization } from './error-page.filter.js';
import { organizationIn, type PendingSsoLogin, PendingSsoLogins } from './pending-sso-logins.js';
import { settingsChanged, SsoUserResolver } from './sso-user-resolver.js';
import type { LinkAccountBody, StartSsoBody } from './sso.dto.js';

/** A path in the admin app. A second slash or a backslash is refused, because browsers read it as another host. */
const APP_PAGE = /^\/(?![/\\]|api\/)[!-~]{0,2000}$/i;

/** Sends a browser to a provider, and signs it in when it comes back. */
@Injectable()
export class SsoSignInService {
  constructor(
    private readonly database: Database,
    private readonly queue: ProviderQueue,
    private readonly pendingLogins: PendingSsoLogins,
    private readonly resolver: SsoUserResolver,
    private readonly invitations: InvitationsService,
    private readonly signIns: SignInService,
    private readonly proof: IdentityProof,
    private readonly cookie: SessionCookie,
  ) {}

  /** Returns the URL of the provider's sign-in page. `token` is an invitation's. */
  async start(
    request: Request,
    methodId: string,
    { to, token, code, reauthenticate }: StartSsoBody,
  ): Promise<string> {
    if (to !== undefined && !APP_PAGE.test(to))
      throw new InvalidInput('to', 'must be a page such as /profile');
    if (token === undefined)
      return this.authorizationUrl(request, await this.findMethod(methodId), { to, reauthenticate });
    const invitee = await this.invitations.verify(token, code, addressOf(request));
    const { accountId, sessionEpoch } = invitee;
    const linkTo = { accountId, sessionEpoch, invitation: hashToken(token) };
    return this.authorizationUrl(request, await this.findMethod(methodId, invitee), { to, linkTo });
  }

  /** As `start`, for a signed-in user who links an account at the provider to their own. */
  async startLinking(
    request: Request,
    methodId: string,
    caller: Caller,
    proof: LinkAccountBody,
  ): Promise<string> {
    const method = await this.findMethod(methodId, caller);
    // The app always sends a full proof. Released callers send only the password, or nothing after single sign-on.
    if (caller.method === 'passkey' || proof.passkey || proof.code)
      await this.proof.require(request, caller, proof);
    else if (caller.method === 'password')
      await this.signIns.confirmPassword(caller, 'password', proof.password ?? '', addressOf(request));
    const { accountId, sessionEpoch } = caller;
    return this.authorizationUrl(request, method, { to: '/profile', linkTo: { accountId, sessionEpoch } });
  }

  /** Handles the provider's callback: starts the session, and returns the page to open. */
  async finish(request: Request): Promise<string> {
    const { manager } = this.database;
    const query = new URL(request.url, 'http://callback').searchParams;
    const state = query.get('state') ?? '';
    setErrorPageOrganization(request.res!, organizationIn(state));
    const { linkTo, ...pending } = await this.pendingLogins.consume(request, state);
    const method = await this.findMethod(pending.methodId);
    // If the issuer has changed, going on would send one provider's code to another.
    if (method.connectionId !== pending.connectionId) throw settingsChanged();
    if (
      linkTo &&
      !linkTo.invitation &&
      (await this.cookie.caller(request, manager))?.accountId !== linkTo.accountId
    ) {
      throw new Forbidden('The session that started linking this account has ended. Sign in and try again.');
    }
    const address = addressOf(request);
    const identity = await this.queue.run(method, 'callback', address, (client) =>
      client.identify(pending, query.toString(), method.usernameClaim),
    );

    const tenant = await manager.findOneByOrFail(Organization, { id: method.organizationId });
    try {
      const principal = await this.resolver.findOrCreate(tenant, { method, identity, address, linkTo });
      await this.signIns.startSession(
        request,
        principal,
        'sso',
        { provider: method.name },
        pending.reauthenticate,
      );
    } catch (error) {
      if (error instanceof Forbidden) {
        const { subject, email } = identity;
        const details = {
          provider: method.name,
          subject,
          email: email?.slice(0, 256).toWellFormed(),
          reason: error.message,
        };
        await this.signIns.recordFailure(tenant, address, undefined, details);
      }
      throw error;
    }
    return pending.to ?? '/';
  }

  private async authorizationUrl(
    request: Request,
    method: AuthMethod,
    purpose: Pick<PendingSsoLogin, 'to' | 'linkTo' | 'reauthenticate'>,
  ): Promise<string> {
    const { name } = await this.database.manager.findOneByOrFail(Organization, { id: method.organizationId });
    setErrorPageOrganization(request.res!, name);
    const login = { ...purpose, methodId: method.id, connectionId: method.connectionId };
    return this.queue.run(method, 'start', addressOf(request), async (client) =>
      client.authorizationUrl(await this.pendingLogins.create(request, name, login)),
    );
  }

  /** If `person` is given, the method must belong to their organization. */
  private async findMethod(id: string, person?: Principal): Promise<AuthMethod> {
    const method = isUuid(id) && (await this.database.manager.findOneBy(AuthMethod, { id }));
    if (method && (!person || person.tenant?.id === method.organizationId)) return method;
    throw new NotFound('There is no such provider.');
  }
}
