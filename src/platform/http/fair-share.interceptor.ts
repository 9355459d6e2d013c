import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Request } from 'express';
import { lastValueFrom, type Observable, of } from 'rxjs';
import type { Settings } from '../config/settings.js';
import type { Database } from '../database/database.js';
import { KeyedQueue } from '../queues/keyed-queue.js';

const MAX_WAITING = 200;

/** The fields that the access guard adds to a request. Only admin API requests have an actor. */
type GuardedRequest = Request & { actor?: object; tenant?: { id: number } };

/**
 * Limits how many admin API reads one organization runs at once, so that it cannot take every database connection.
 * It also answers 503 to those reads while a restore is filling the tables.
 *
 * Writes skip this: they already run one at a time, and their transactions check for a restore themselves.
 */
export class FairShareInterceptor implements NestInterceptor {
  private readonly queue: KeyedQueue<number>;

  constructor(
    private readonly database: Database,
    { databasePoolSize, databaseTimeoutMs }: Settings,
  ) {
    // A listing takes two connections, one for its page and one for its total.
    const running = Math.ceil(databasePoolSize / 4);
    this.queue = new KeyedQueue({ running, waiting: MAX_WAITING, waitMs: databaseTimeoutMs });
  }

  intercept(
    context: ExecutionContext,
    next: CallHandler,
  ): Observable<unknown> | Promise<Observable<unknown>> {
    const { method, actor, tenant, socket } = context.switchToHttp().getRequest<GuardedRequest>();
    if (!actor || !tenant || (method !== 'GET' && method !== 'HEAD')) return next.handle();
    return this.queue.run(tenant.id, async () => {
      if (socket.destroyed) return of(undefined);
      await this.database.requireWholeSchema();
      return of(await lastValueFrom(next.handle()));
    });
  }
}
