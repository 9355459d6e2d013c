import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { requireWholeSchema } from './database.js';
import { DATABASE_URL, ReadPool } from './read-pool.js';

/**
 * The check behind /readyz. It has its own connection, so that an instance whose pools are busy still counts as
 * ready.
 */
@Injectable()
export class Readiness implements OnApplicationShutdown {
  private readonly pool: ReadPool;
  private runningCheck: Promise<void> | undefined;

  constructor(@Inject(DATABASE_URL) url: string, settings: Settings) {
    this.pool = new ReadPool(url, { ...settings, databasePoolSize: 1 });
  }

  /** Concurrent callers share one query, because /readyz is public and could be flooded. */
  check(): Promise<void> {
    return (this.runningCheck ??= requireWholeSchema(this.pool).finally(
      () => (this.runningCheck = undefined),
    ));
  }

  onApplicationShutdown(): Promise<void> {
    return this.pool.onApplicationShutdown();
  }
}
