import { type ExecutionContext, Injectable, SetMetadata } from '@nestjs/common';
import type { Request, Response } from 'express';
import passport from 'passport';
import { Strategy as BearerStrategy, type VerifyFunctionWithRequest } from 'passport-http-bearer';
import type { CredentialGuard } from '../platform/access/access.guard.js';
import type { AdmittedRequest } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { RateLimit } from '../platform/http/rate-limit.js';
import { Forbidden, Unauthenticated } from '../platform/errors/domain-errors.js';
import { TokenActivity } from './token-activity.js';
import { type ScimGrant, TokenVerifier } from './token-verifier.js';

export interface ScimRequest extends AdmittedRequest {
  grant: ScimGrant;
}

const ACCEPTS_LIMITED_TOKENS = Symbol('accepts limited tokens');

/** Marks a controller that reads through `visibleSql`. Any other would show everyone, so it refuses limited tokens. */
export function AcceptsLimitedTokens(): ClassDecorator {
  return SetMetadata(ACCEPTS_LIMITED_TOKENS, true);
}

@Injectable()
export class ScimTokenGuard implements CredentialGuard {
  // Use an instance of our own, because two apps in one process would share the global passport's strategies.
  private readonly passport = new passport.Passport();
  private readonly rateLimit: RateLimit;

  constructor(
    verifier: TokenVerifier,
    private readonly activity: TokenActivity,
    settings: Settings,
  ) {
    this.rateLimit = new RateLimit(settings.scimRequestsPerMinute);
    const verify: VerifyFunctionWithRequest = (request, token, done) => {
      verifier
        .verify(String(request.params.organization), token)
        .then((grant) => done(null, grant ?? false), done);
    };
    this.passport.use(new BearerStrategy({ passReqToCallback: true }, verify));
  }

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<ScimRequest>();
    const response = context.switchToHttp().getResponse<Response>();
    const grant = await this.authenticate(request, response);
    if (grant) this.recordErrors(grant, response);
    if (!grant || grant.expired) {
      response.setHeader('WWW-Authenticate', 'Bearer');
      throw new Unauthenticated(
        'A valid SCIM token of this organization is required, as "Authorization: Bearer".',
      );
    }
    this.activity.used(grant.tokenId);
    if (!grant.enabled)
      throw new Forbidden('SCIM provisioning is switched off (disabled) for this organization.');
    if (grant.groupIds && !Reflect.hasMetadata(ACCEPTS_LIMITED_TOKENS, context.getClass()))
      throw new Forbidden('This route does not accept a token that is limited to groups.');
    this.rateLimit.admit(grant.tokenId);
    Object.assign(request, { grant, tenant: grant.tenant });
    return true;
  }

  /** Records why a request failed, for the organization's admins. The caller may be told less, as with an expired token. */
  private recordErrors({ tokenId, expired }: ScimGrant, response: Response): void {
    response.locals.tokenId = tokenId;
    response.once('finish', () => {
      const { statusCode, statusMessage, locals } = response;
      if (statusCode < 400 || statusCode === 404) return;
      const reason = expired ? 'The token has expired.' : ((locals.reason as string) ?? statusMessage);
      this.activity.failed(tokenId, statusCode, reason);
    });
  }

  private authenticate({ headers, params }: Request, response: Response): Promise<ScimGrant | false> {
    return new Promise((resolve, reject) => {
      const done = (error: Error | null, grant: ScimGrant | false): void =>
        error ? reject(error) : resolve(grant);
      const middleware = this.passport.authenticate('bearer', { session: false }, done) as (
        request: Pick<Request, 'headers' | 'params'>,
        response: Response,
        next: (error: Error) => void,
      ) => void;
      // Leave out the query and the body, or the strategy would accept a token there too.
      middleware({ headers, params }, response, reject);
    });
  }
}
