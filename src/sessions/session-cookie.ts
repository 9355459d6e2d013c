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

/** For this long, a repeated sign-in at a provider counts as a fresh proof of identity. */
export const REAUTHENTICATION_SECONDS = 300;

interface StoredSession {
  accountId: string;
  epoch: number;
  method: SignInMethod;
  reauthenticated: boolean | null;
}

/** An https PUBLIC_URL means that a proxy terminates TLS for us, even if it does not send X-Forwarded-Proto. */
export function isSecure(request: Request, settings: Settings): boolean {
  return request.secure || (settings.publicUrl?.startsWith('https:') ?? false);
}

export const DELETE_EXPIRED_SESSIONS = 'DELETE FROM sessions WHERE expire < now()';

/**
 * Reads, begins and ends cookie sessions. The cookie is a random token whose hash is stored in the database,
 * so no signing secret is needed.
 *
 * Browsers share cookies between the ports of a host. So the token is set in two cookies: one with the plain name,
 * which scripts expect, and one with our port in its name, which another installation on the host does not overwrite.
 */
@Injectable()
export class SessionCookie {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Who is signed in. Read on every request, so that a change to their account takes effect at once. */
  async caller(request: Request, manager: EntityManager): Promise<Caller | undefined> {
    const [session] = await manager.query<StoredSession[]>(
      `SELECT account_id AS "accountId", epoch, method,
         reauthenticated_at > now() - make_interval(secs => $2) AS reauthenticated
       FROM sessions WHERE sid = ANY ($1) AND expire > now() ORDER BY array_position($1, sid) LIMIT 1`,
      [this.presentedHashes(request), REAUTHENTICATION_SECONDS],
    );
    const principal = session && (await principalById(session.accountId, manager));
    return principal && principal.sessionEpoch === session.epoch
      ? { ...principal, method: session.method, reauthenticated: session.reauthenticated ?? false }
      : undefined;
  }

  /** Always issues a new token, which prevents session fixation. */
  async begin(
    request: Request,
    { accountId, sessionEpoch }: Principal,
    method: SignInMethod,
    reauthenticated: boolean = false,
  ): Promise<void> {
    const token = newSecretToken();
    const expires = new Date(Date.now() + this.settings.sessionMs);
    await this.database.manager.query(
      `WITH replaced AS (DELETE FROM sessions WHERE sid = ANY ($1))
       INSERT INTO sessions (sid, expire, account_id, epoch, method, reauthenticated_at)
       VALUES ($2, $3, $4, $5, $6, CASE WHEN $7 THEN now() END)`,
      [
        this.presentedHashes(request),
        hashToken(token),
        expires,
        accountId,
        sessionEpoch,
        method,
        reauthenticated,
      ],
    );
    const options: CookieOptions = {
      expires,
      httpOnly: true,
      sameSite: 'lax',
      secure: isSecure(request, this.settings),
    };
    for (const name of [SESSION_COOKIE, this.nameWithPort(request)])
      request.res!.cookie(name, token, options);
  }

  /** Leaves the plain cookie alone if it belongs to another installation. */
  async end(request: Request): Promise<void> {
    const [ended] = await this.database.manager.query<[{ sid: string }[]]>(
      'DELETE FROM sessions WHERE sid = ANY ($1) RETURNING sid',
      [this.presentedHashes(request)],
    );
    for (const name of [SESSION_COOKIE, this.nameWithPort(request)]) {
      if (ended.some(({ sid }) => hashesOf(request, name).includes(sid))) request.res!.clearCookie(name);
    }
  }

  private presentedHashes(request: Request): string[] {
    return [this.nameWithPort(request), SESSION_COOKIE].flatMap((name) => hashesOf(request, name));
  }

  private nameWithPort(request: Request): string {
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
