import { promisify } from 'node:util';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import connectPgSimple from 'connect-pg-simple';
import type { Request, RequestHandler } from 'express';
import session from 'express-session';
import { DataSource } from 'typeorm';
import { Settings } from '../platform/config/settings.js';
import { poolOf } from '../platform/database/data-source.js';
import { Housekeeping } from '../platform/database/housekeeping.js';
import { Secrets } from '../platform/database/secrets.js';
import { type Principal, principalById } from './principal.js';

export const SESSION_COOKIE = 'rollcall_session';

declare module 'express-session' {
  interface SessionData {
    accountId: string;
    sessionEpoch: number;
  }
}

/** The session behind a request's cookie. It is loaded on demand, so SCIM requests never pay for it. */
@Injectable()
export class SessionCookie implements OnModuleInit {
  private middleware!: RequestHandler;

  constructor(
    private readonly dataSource: DataSource,
    private readonly secrets: Secrets,
    private readonly settings: Settings,
    housekeeping: Housekeeping,
  ) {
    housekeeping.add('DELETE FROM sessions WHERE expire < now()');
  }

  async onModuleInit(): Promise<void> {
    const Store = connectPgSimple(session);
    const pool = poolOf(this.dataSource);
    this.middleware = session({
      name: SESSION_COOKIE,
      secret: await this.secrets.get('session'),
      store: new Store({ pool, tableName: 'sessions', pruneSessionInterval: false, disableTouch: true }),
      resave: false,
      saveUninitialized: false,
      cookie: { httpOnly: true, sameSite: 'lax', secure: 'auto', maxAge: this.settings.sessionMs },
    });
  }

  /** Who is signed in, read afresh, so that a change to their account holds from this request on. */
  async principal(request: Request): Promise<Principal | undefined> {
    await this.load(request);
    const { accountId, sessionEpoch } = request.session;
    const principal = accountId ? await principalById(accountId, this.dataSource.manager) : undefined;
    return principal?.active && principal.sessionEpoch === sessionEpoch ? principal : undefined;
  }

  /** Always under a new session id, so that an id planted before the sign-in is worth nothing. */
  async begin(request: Request, { accountId, sessionEpoch }: Principal): Promise<void> {
    await this.load(request);
    await promisify(request.session.regenerate.bind(request.session))();
    Object.assign(request.session, { accountId, sessionEpoch });
    await promisify(request.session.save.bind(request.session))();
  }

  async end(request: Request): Promise<void> {
    await promisify(request.session.destroy.bind(request.session))();
    request.res!.clearCookie(SESSION_COOKIE);
  }

  private async load(request: Request): Promise<void> {
    // PUBLIC_URL is the operator's word that TLS ends in front of us, whether or not the proxy says so.
    if (this.settings.publicUrl?.startsWith('https:'))
      Object.defineProperty(request, 'secure', { value: true });
    await promisify(this.middleware)(request, request.res!);
  }
}
