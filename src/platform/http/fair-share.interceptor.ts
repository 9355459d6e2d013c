import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Request } from 'express';
import { lastValueFrom, type Observable, of } from 'rxjs';
import type { Settings } from '../config/settings.js';
import type { Database } from '../database/database.js';
import { KeyedQueue } from '../queues/keyed-queue.js';

const MAX_WAITING = 200;

/** What the guard has noted on a request. Only the admin API's have an actor. */
type Admitted = Request & { actor?: object; tenant?: { id: number } };

/**
 * Keeps one organization's reads through the admin API to a share of the pool, and away from tables that a
 * restore is filling. Its changes need neither: they are made one at a time, in transactions that check.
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
    const { method, actor, tenant, socket } = context.switchToHttp().getRequest<Admitted>();
    if (!actor || !tenant || (method !== 'GET' && method !== 'HEAD')) return next.handle();
    return this.queue.run(tenant.id, async () => {
      if (socket.destroyed) return of(undefined);
      await this.database.requireWholeSchema();
      return of(await lastValueFrom(next.handle()));
    });
  }
}
