import { randomUUID } from 'node:crypto';
import type { RequestHandler } from 'express';
import type { Logger } from 'pino';
import type { AdmittedRequest } from '../access/caller.js';
import { addressOf } from '../http/client-address.js';
import type { Metrics } from './metrics.js';

/**
 * Gives each request an id, logs it and records its duration. The log line has the route's pattern, but never the
 * URL, headers or body, because a client may have put a secret in any of them.
 */
export function observeRequests(log: Logger, metrics: Metrics): RequestHandler {
  return (request: AdmittedRequest, response, next) => {
    const start = performance.now();
    const given = request.get('x-request-id') ?? '';
    const requestId = /^[\w.-]{1,40}$/.test(given) ? given : randomUUID();
    const address = addressOf(request);
    response.setHeader('X-Request-Id', requestId);
    response.once('close', () => {
      const ms = performance.now() - start;
      const { method, tenant, actor } = request;
      const route = (request.route as { path?: string } | undefined)?.path ?? 'none';
      // As in nginx, 499 means that the connection closed before the whole answer was sent.
      const status = response.writableFinished ? response.statusCode : 499;
      const { error, tokenId } = response.locals;
      metrics.requests.observe({ method, route, status }, ms / 1000);
      const line = { requestId, method, route, status, ms: Number(ms.toFixed(1)), address };
      log[error ? 'error' : 'info'](
        {
          ...line,
          organization: tenant?.name,
          actorId: actor?.id,
          tokenId: tokenId as unknown,
          error: error as unknown,
        },
        'request',
      );
    });
    next();
  };
}
