import { Injectable } from '@nestjs/common';
import type { CookieOptions, Request } from 'express';
import { hashToken, newSecretToken } from '../../../platform/access/secret-token.js';
import { Settings } from '../../../platform/config/settings.js';
import { Database } from '../../../platform/database/database.js';
import { DomainError } from '../../../platform/errors/domain-errors.js';
import { addressOf, networkOf } from '../../../platform/http/client-address.js';
import { callbackUrlOf, SSO_ROUTE } from '../callback-url.js';
import type { Challenge } from '../provider/provider.js';
import type { Principal } from '../../principal.js';
import { isSecure } from '../../session-cookie.js';

const MINUTES = 15;
const COOKIE = 'rollcall_sso_';
/** Each unfinished sign-in leaves a cookie, and proxies refuse a request with too many. */
const MAX_COOKIES = 10;
/** Past this a network's oldest trips give way. Refusing new ones would let one visitor shut out all behind a NAT. */
const MAX_PER_NETWORK = 1000;

/** Who someone proved to be before they left, so that their account at the provider is linked to that. */
export interface Claim extends Pick<Principal, 'accountId' | 'sessionEpoch'> {
  /** The hash of the invitation's token. Without one, the proof was their session. */
  invitation?: string;
}

/** A browser's way to a provider and back. */
export interface Trip {
  methodId: string;
  connectionId: string;
  /** The page to come back to. */
  to?: string;
  claim?: Claim;
}

export const DELETE_EXPIRED_SSO_LOGINS = 'DELETE FROM sso_trips WHERE expires_at < now()';

/**
 * Keeps trips in the database, so that any instance can finish one, once. Each has a cookie of its own, so that
 * tabs do not disturb each other. It holds the PKCE verifier, whose hash is the state: no other browser has it.
 */
@Injectable()
export class Trips {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  async begin(request: Request, trip: Trip): Promise<Challenge> {
    const verifier = newSecretToken();
    const state = hashToken(verifier);
    const kept = { nonce: newSecretToken(), callbackUrl: callbackUrlOf(request, this.settings) };
    await this.database.manager.query(
      `WITH dropped AS (DELETE FROM sso_trips WHERE state IN (
         SELECT state FROM sso_trips WHERE network = $4 AND expires_at <= (
           SELECT expires_at FROM sso_trips WHERE network = $4 ORDER BY expires_at DESC OFFSET $5 LIMIT 1)
         FOR UPDATE SKIP LOCKED))
       INSERT INTO sso_trips VALUES ($1, $2, now() + make_interval(mins => $3), $4)`,
      [
        state,
        JSON.stringify({ ...trip, ...kept }),
        MINUTES,
        networkOf(addressOf(request)),
        MAX_PER_NETWORK - 1,
      ],
    );
    // Browsers list the oldest first.
    for (const [name] of cookiesOf(request).slice(0, 1 - MAX_COOKIES)) {
      request.res!.clearCookie(name, this.cookieOptions(request));
    }
    const options = { ...this.cookieOptions(request), maxAge: MINUTES * 60_000 };
    request.res!.cookie(COOKIE + state.slice(0, 12), verifier, options);
    return { ...kept, state, verifier };
  }

  async end(request: Request, state: string): Promise<Trip & Challenge> {
    const cookie = cookiesOf(request).find(([, verifier]) => hashToken(verifier) === state);
    if (cookie) {
      request.res!.clearCookie(cookie[0], this.cookieOptions(request));
      const [row] = await this.database.manager.query<{ trip: Trip & Challenge }[]>(
        `WITH ended AS (DELETE FROM sso_trips WHERE state = $1 AND expires_at > now() RETURNING trip)
         SELECT trip FROM ended`,
        [state],
      );
      if (row) return { ...row.trip, state, verifier: cookie[1] };
    }
    throw new DomainError(
      `This sign-in is over ${MINUTES} minutes old, is already finished, or began in another browser or at another address. Start again.`,
    );
  }

  /** Lax, because the way back is a link from the provider's site. */
  private cookieOptions(request: Request): CookieOptions {
    return {
      httpOnly: true,
      sameSite: 'lax',
      secure: isSecure(request, this.settings),
      path: `/${SSO_ROUTE}`,
    };
  }
}

function cookiesOf(request: Request): [name: string, verifier: string][] {
  const pattern = new RegExp(`(?:^|; *)(${COOKIE}[0-9a-f]{12})=([\\w-]+)`, 'g');
  return [...(request.headers.cookie ?? '').matchAll(pattern)].map(([, name, value]) => [name!, value!]);
}
