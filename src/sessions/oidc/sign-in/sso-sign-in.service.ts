import { Injectable } from '@nestjs/common';
import type { Request } from 'express';
import { hashToken } from '../../../platform/access/secret-token.js';
import { Database } from '../../../platform/database/database.js';
import { Forbidden, InvalidInput, NotFound } from '../../../platform/errors/domain-errors.js';
import { addressOf } from '../../../platform/http/client-address.js';
import { isUuid } from '../../../platform/text/uuid.js';
import { Organization } from '../../../organizations/organization.entity.js';
import { InvitationsService } from '../../invitations/invitations.service.js';
import type { Caller, Principal } from '../../principal.js';
import { SessionCookie } from '../../session-cookie.js';
import { SignInService } from '../../sign-in.service.js';
import { AuthMethod } from '../methods/auth-method.entity.js';
import { Providers } from '../provider/providers.js';
import { Arrivals, settingsChanged } from './arrivals.js';
import type { DepartureBody } from './sso.dto.js';
import { type Trip, Trips } from './trips.js';

/** A path of this site. Browsers read a second slash, or a backslash, as the start of a host. */
const OWN_PAGE = /^\/(?![/\\]|api\/)[!-~]{0,2000}$/i;

/** The way out to a provider, and back. */
@Injectable()
export class SsoSignInService {
  constructor(
    private readonly database: Database,
    private readonly providers: Providers,
    private readonly trips: Trips,
    private readonly arrivals: Arrivals,
    private readonly invitations: InvitationsService,
    private readonly signIns: SignInService,
    private readonly cookie: SessionCookie,
  ) {}

  /** Returns the provider's page. */
  async depart(request: Request, methodId: string, { to, token, code }: DepartureBody): Promise<string> {
    if (to !== undefined && !OWN_PAGE.test(to))
      throw new InvalidInput('to', 'must be a page such as /profile');
    if (token === undefined) return this.leave(request, await this.method(methodId), { to });
    const invitee = await this.invitations.verify(token, code, addressOf(request));
    const { accountId, sessionEpoch } = invitee;
    const claim = { accountId, sessionEpoch, invitation: hashToken(token) };
    return this.leave(request, await this.method(methodId, invitee), { to, claim });
  }

  async departToLink(
    request: Request,
    methodId: string,
    caller: Caller,
    password: string = '',
  ): Promise<string> {
    const method = await this.method(methodId, caller);
    if (caller.method === 'password') {
      await this.signIns.confirmPassword(caller, 'password', password, addressOf(request));
    }
    const { accountId, sessionEpoch } = caller;
    return this.leave(request, method, { to: '/profile', claim: { accountId, sessionEpoch } });
  }

  /** Begins the session, and returns the page to go on to. */
  async arrive(request: Request): Promise<string> {
    const { manager } = this.database;
    const query = new URL(request.url, 'http://callback').searchParams;
    const { claim, ...trip } = await this.trips.end(request, query.get('state') ?? '');
    const method = await this.method(trip.methodId);
    // Or one provider's code would be sent to another.
    if (method.connectionId !== trip.connectionId) throw settingsChanged();
    if (
      claim &&
      !claim.invitation &&
      (await this.cookie.caller(request, manager))?.accountId !== claim.accountId
    ) {
      throw new Forbidden('The session that asked for this link has ended.');
    }
    const address = addressOf(request);
    const identity = await this.providers.with(method, 'callback', address, (provider) =>
      provider.identify(trip, query.toString(), method.usernameClaim),
    );

    const tenant = await manager.findOneByOrFail(Organization, { id: method.organizationId });
    try {
      const principal = await this.arrivals.admit(tenant, { method, identity, address, claim });
      await this.signIns.startSession(request, principal, 'sso', { provider: method.name });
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
    return trip.to ?? '/';
  }

  private leave(request: Request, method: AuthMethod, purpose: Pick<Trip, 'to' | 'claim'>): Promise<string> {
    const trip = { ...purpose, methodId: method.id, connectionId: method.connectionId };
    return this.providers.with(method, 'departure', addressOf(request), async (provider) =>
      provider.authorizationUrl(await this.trips.begin(request, trip)),
    );
  }

  /** For a known person, only a method of their own organization. */
  private async method(id: string, person?: Principal): Promise<AuthMethod> {
    const method = isUuid(id) && (await this.database.manager.findOneBy(AuthMethod, { id }));
    if (method && (!person || person.tenant?.id === method.organizationId)) return method;
    throw new NotFound('There is no such provider.');
  }
}
