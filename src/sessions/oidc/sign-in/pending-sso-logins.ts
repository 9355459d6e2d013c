import { Injectable } from '@nestjs/common';
import type { CookieOptions, Request } from 'express';
import { hashToken, newSecretToken } from '../../../platform/access/secret-token.js';
import { Settings } from '../../../platform/config/settings.js';
import { Database } from '../../../platform/database/database.js';
import { DomainError } from '../../../platform/errors/domain-errors.js';
import { addressOf, networkOf } from '../../../platform/http/client-address.js';
import { callbackUrlOf, SSO_ROUTE } from '../callback-url.js';
import type { AuthorizationRequest } from '../provider/oidc-client.js';
import type { Principal } from '../../principal.js';
import { isSecure } from '../../session-cookie.js';

const LIFETIME_MINUTES = 15;
const COOKIE_PREFIX = 'rollcall_sso_';
/** Each unfinished sign-in leaves a cookie, and proxies refuse a request with too many. */
const MAX_COOKIES = 10;
/** Above this, a network's oldest sign-ins are dropped. Refusing new ones would let one visitor block everyone behind a NAT. */
const MAX_PER_NETWORK = 1000;
const HASH_LENGTH = hashToken('').length;

/** The Rollcall account to link to whoever signs in at the provider. The person proved beforehand that it is theirs. */
export interface LinkTarget extends Pick<Principal, 'accountId' | 'sessionEpoch'> {
  /** The hash of the invitation's token. If it is absent, the proof was their session. */
  invitation?: string;
}

/** A sign-in that has gone to the provider and has not come back yet. */
export interface PendingSsoLogin {
  methodId: string;
  connectionId: string;
  /** The page to open after signing in. */
  to?: string;
  linkTo?: LinkTarget;
  /** The provider was asked to check again who they are. */
  reauthenticate?: boolean;
}

/** The JSON in the column `sso_trips.trip`, where `linkTo` is called `claim`. */
type StoredLogin = Omit<PendingSsoLogin, 'linkTo'> & {
  claim?: LinkTarget;
  nonce: string;
  callbackUrl: string;
};

/** The state ends with the organization's name, so that the error page knows it even after the sign-in has expired. */
export function organizationIn(state: string): string {
  return state.slice(HASH_LENGTH);
}

export const DELETE_EXPIRED_SSO_LOGINS = 'DELETE FROM sso_trips WHERE expires_at < now()';

/**
 * Keeps unfinished sign-ins in the database, so that any instance can finish each of them, but only once.
 *
 * Each sign-in has its own cookie, so several tabs can sign in at the same time. The cookie holds the PKCE verifier,
 * and the OAuth state begins with the verifier's hash. So only the browser that started a sign-in can finish it.
 */
@Injectable()
export class PendingSsoLogins {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async create(
    request: Request,
    organization: string,
    { linkTo, ...login }: PendingSsoLogin,
  ): Promise<AuthorizationRequest> {
    const verifier = newSecretToken();
    const hash = hashToken(verifier);
    const nonce = newSecretToken();
    const callbackUrl = callbackUrlOf(request, this.settings);
    const stored: StoredLogin = { ...login, claim: linkTo, nonce, callbackUrl };
    await this.database.manager.query(
      `WITH dropped AS (DELETE FROM sso_trips WHERE state IN (
         SELECT state FROM sso_trips WHERE network = $4 AND expires_at <= (
           SELECT expires_at FROM sso_trips WHERE network = $4 ORDER BY expires_at DESC OFFSET $5 LIMIT 1)
         FOR UPDATE SKIP LOCKED))
       INSERT INTO sso_trips VALUES ($1, $2, now() + make_interval(mins => $3), $4)`,
      [hash, JSON.stringify(stored), LIFETIME_MINUTES, networkOf(addressOf(request)), MAX_PER_NETWORK - 1],
    );
    // Browsers send the oldest cookies first.
    for (const [name] of loginCookiesOf(request).slice(0, 1 - MAX_COOKIES)) {
      request.res!.clearCookie(name, this.cookieOptions(request));
    }
    const options = { ...this.cookieOptions(request), maxAge: LIFETIME_MINUTES * 60_000 };
    request.res!.cookie(COOKIE_PREFIX + hash.slice(0, 12), verifier, options);
    return { callbackUrl, state: hash + organization, nonce, verifier, reauthenticate: login.reauthenticate };
  }

  /** Returns the sign-in that has this state, and deletes it. */
  async consume(request: Request, state: string): Promise<PendingSsoLogin & AuthorizationRequest> {
    const hash = state.slice(0, HASH_LENGTH);
    const cookie = loginCookiesOf(request).find(([, verifier]) => hashToken(verifier) === hash);
    if (cookie) {
      request.res!.clearCookie(cookie[0], this.cookieOptions(request));
      const [row] = await this.database.manager.query<{ trip: StoredLogin }[]>(
        `WITH ended AS (DELETE FROM sso_trips WHERE state = $1 AND expires_at > now() RETURNING trip)
         SELECT trip FROM ended`,
        [hash],
      );
      if (row) return { ...row.trip, linkTo: row.trip.claim, state, verifier: cookie[1] };
    }
    throw new DomainError(
      `This sign-in is over ${LIFETIME_MINUTES} minutes old, is already finished, or was started in another browser or under another host name. Start again.`,
    );
  }

  /** SameSite is Lax because the browser comes to the callback from the provider's site. */
  private cookieOptions(request: Request): CookieOptions {
    return {
      httpOnly: true,
      sameSite: 'lax',
      secure: isSecure(request, this.settings),
      path: `/${SSO_ROUTE}`,
    };
  }
}

function loginCookiesOf(request: Request): [name: string, verifier: string][] {
  const pattern = new RegExp(`(?:^|; *)(${COOKIE_PREFIX}[0-9a-f]{12})=([\\w-]+)`, 'g');
  return [...(request.headers.cookie ?? '').matchAll(pattern)].map(([, name, value]) => [name!, value!]);
}
