import { randomUUID } from 'node:crypto';
import type { RequestHandler } from 'express';
import type { Logger } from 'pino';
import type { AdmittedRequest } from '../access/caller.js';
import { addressOf } from '../http/client-address.js';
import type { Metrics } from './metrics.js';

/**
 * Gives each request an id, a log line and a measurement. The line has the route's pattern and none
 * of the URL, headers or body, since any of them may hold a secret that was put in the wrong place.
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
      // 499 is the usual mark of an answer that was not sent to its end.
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
