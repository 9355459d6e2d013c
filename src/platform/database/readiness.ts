import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { requireWholeSchema } from './database.js';
import { DATABASE_URL, ReadPool } from './read-pool.js';

/** Asks the database on a connection of its own, so that a busy instance is not taken for a broken one. */
@Injectable()
export class Readiness implements OnApplicationShutdown {
  private readonly pool: ReadPool;
  private underWay: Promise<void> | undefined;

  constructor(@Inject(DATABASE_URL) url: string, settings: Settings) {
    this.pool = new ReadPool(url, { ...settings, databasePoolSize: 1 });
  }

  /** Those who ask meanwhile share the answer, since anyone may ask. */
  check(): Promise<void> {
    return (this.underWay ??= requireWholeSchema(this.pool).finally(() => (this.underWay = undefined)));
  }

  onApplicationShutdown(): Promise<void> {
    return this.pool.onApplicationShutdown();
  }
}
