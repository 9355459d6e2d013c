import { unescape } from 'node:querystring';
import { Injectable } from '@nestjs/common';
import type { CookieOptions, Request } from 'express';
import type { EntityManager } from 'typeorm';
import { hashToken, newSecretToken } from '../platform/access/secret-token.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { originOf } from '../platform/http/origin.js';
import { type Caller, type Principal, principalById, type SignInMethod } from './principal.js';

export const SESSION_COOKIE = 'rollcall_session';

/** PUBLIC_URL is the operator's word that TLS ends in front of us, whether or not the proxy says so. */
export function isSecure(request: Request, settings: Settings): boolean {
  return request.secure || (settings.publicUrl?.startsWith('https:') ?? false);
}

export const DELETE_EXPIRED_SESSIONS = 'DELETE FROM sessions WHERE expire < now()';

/**
 * The session behind a request's cookie. The cookie is a random token, stored as a hash, so there is no
 * signing secret to keep in step with the database.
 *
 * Browsers share cookies between the ports of a host. So the token goes out twice: under the plain name,
 * which scripts know, and under one with our port, which another installation does not overwrite.
 */
@Injectable()
export class SessionCookie {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Who is signed in, read afresh, so that a change to their account holds from this request on. */
  async caller(request: Request, manager: EntityManager): Promise<Caller | undefined> {
    const [session] = await manager.query<{ accountId: string; epoch: number; method: SignInMethod }[]>(
      `SELECT account_id AS "accountId", epoch, method FROM sessions
       WHERE sid = ANY ($1) AND expire > now() ORDER BY array_position($1, sid) LIMIT 1`,
      [this.presented(request)],
    );
    const principal = session && (await principalById(session.accountId, manager));
    return principal && principal.sessionEpoch === session.epoch
      ? { ...principal, method: session.method }
      : undefined;
  }

  /** Always under a new token, so that one planted before the sign-in is worth nothing. */
  async begin(request: Request, { accountId, sessionEpoch }: Principal, method: SignInMethod): Promise<void> {
    const token = newSecretToken();
    const expires = new Date(Date.now() + this.settings.sessionMs);
    await this.database.manager.query(
      `WITH replaced AS (DELETE FROM sessions WHERE sid = ANY ($1))
       INSERT INTO sessions (sid, expire, account_id, epoch, method) VALUES ($2, $3, $4, $5, $6)`,
      [this.presented(request), hashToken(token), expires, accountId, sessionEpoch, method],
    );
    const options: CookieOptions = {
      expires,
      httpOnly: true,
      sameSite: 'lax',
      secure: isSecure(request, this.settings),
    };
    for (const name of [SESSION_COOKIE, this.ownName(request)]) request.res!.cookie(name, token, options);
  }

  /** Leaves the plain cookie alone if it is another installation's. */
  async end(request: Request): Promise<void> {
    const [ended] = await this.database.manager.query<[{ sid: string }[]]>(
      'DELETE FROM sessions WHERE sid = ANY ($1) RETURNING sid',
      [this.presented(request)],
    );
    for (const name of [SESSION_COOKIE, this.ownName(request)]) {
      if (ended.some(({ sid }) => hashesOf(request, name).includes(sid))) request.res!.clearCookie(name);
    }
  }

  private presented(request: Request): string[] {
    return [this.ownName(request), SESSION_COOKIE].flatMap((name) => hashesOf(request, name));
  }

  private ownName(request: Request): string {
    const origin = originOf(request, this.settings);
    return `${SESSION_COOKIE}_${/:(\d+)$/.exec(origin)?.[1] ?? (origin.startsWith('https:') ? 443 : 80)}`;
  }
}

function hashesOf(request: Request, name: string): string[] {
  return (request.headers.cookie ?? '')
    .split(';')
    .map((cookie) => cookie.trim())
    .filter((cookie) => cookie.startsWith(`${name}=`))
    .map((cookie) => hashToken(unescape(cookie.slice(name.length + 1))));
}
