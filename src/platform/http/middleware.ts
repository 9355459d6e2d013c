import { randomBytes } from 'node:crypto';
import { parse as parseQueryString } from 'node:querystring';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { RequestHandler, Response } from 'express';
import helmet from 'helmet';
import type { Settings } from '../config/settings.js';
import { jsonBody } from './json-body.js';
import { explainMalformedRequests } from './malformed-requests.js';

const SCIM_PATH = /^\/api\/organizations\/[^/]+\/scim\/v2(\/|$)/i;

/**
 * Treats a broken percent-escape in a path as ordinary text. Express would answer 400 at once, whereas the request
 * should get the usual 401 or 404.
 */
const escapeBrokenPercentSigns: RequestHandler = (request, _response, next) => {
  try {
    decodeURIComponent(request.path);
  } catch {
    request.url = request.url.replace(/^[^?]*/, (path) => path.replaceAll('%', '%25'));
  }
  next();
};

/** Accepts `…/scim/v2//Users`, which a client sends when its endpoint was configured with a trailing slash. */
const collapseSlashesInScim: RequestHandler = (request, _response, next) => {
  if (request.path.includes('//') && SCIM_PATH.test(request.path.replace(/\/+/g, '/'))) {
    request.url = request.url.replace(/^\/[^?]*/, (path) => path.replace(/\/+/g, '/'));
  }
  next();
};

/** The admin app's component library writes its theme into style elements, which carry this nonce. */
function newStyleNonce(response: Response): string {
  return (response.locals.styleNonce = randomBytes(16).toString('base64url'));
}

function securityHeaders(settings: Settings): RequestHandler {
  const self = ["'self'"];
  return helmet({
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        defaultSrc: ["'none'"],
        scriptSrc: self,
        styleSrc: [...self, (_, response) => `'nonce-${newStyleNonce(response as Response)}'`],
        fontSrc: self,
        connectSrc: self,
        imgSrc: [...self, 'data:'],
        formAction: self,
        baseUri: ["'none'"],
        frameAncestors: ["'none'"],
      },
    },
    // With "no-referrer", browsers may send "Origin: null" to our own API.
    referrerPolicy: { policy: 'same-origin' },
    strictTransportSecurity: settings.publicUrl?.startsWith('https:') ? { includeSubDomains: false } : false,
  });
}

/** Installs the middleware that every request passes through before its route. */
export function useMiddleware(app: NestExpressApplication, settings: Settings): void {
  app.set('trust proxy', settings.trustProxy).set('etag', false).disable('x-powered-by');
  // By default, everything after the 1,000th "&" is silently dropped, even a filter or `preview=true`.
  app.set('query parser', (query: string) => parseQueryString(query, '&', '=', { maxKeys: 0 }));
  const setSecurityHeaders = securityHeaders(settings);
  const common: RequestHandler = (request, response, next) => {
    response.setHeader('Cache-Control', 'no-store');
    response.setHeader('X-Content-Type-Options', 'nosniff');
    // The SCIM API never parses a body, so that a write gets 501 even if its JSON is broken.
    if (SCIM_PATH.test(request.path)) return next();
    void setSecurityHeaders(request, response, () => void jsonBody(request, response, next));
  };
  app.use(escapeBrokenPercentSigns, collapseSlashesInScim, common);
  explainMalformedRequests(app.getHttpServer());
}
