import { Injectable } from '@nestjs/common';
import type { Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { TooManyRequests } from '../platform/errors/domain-errors.js';
import { KeyedQueue } from '../platform/queues/keyed-queue.js';

/** Runs work at once or refuses it, with one limit for each organization and one for all together. */
class ConcurrencyLimit {
  private readonly each: KeyedQueue<number>;
  private readonly all: KeyedQueue<'all'>;

  constructor(what: string, each: number, all: number) {
    const refusal = (): Error => new TooManyRequests(`Other ${what} are under way. Try again shortly.`, 10);
    this.each = new KeyedQueue({ running: each, waiting: 0, refusal });
    this.all = new KeyedQueue({ running: all, waiting: 0, refusal });
  }

  run<T>({ id }: Tenant, work: () => Promise<T>): Promise<T> {
    return this.each.run(id, () => this.all.run('all', work));
  }
}

/** Bounds what slow clients can hold: an upload takes memory, and a download a database connection. */
@Injectable()
export class TransferQueue {
  private readonly uploads = new ConcurrencyLimit('imports', 3, 12);
  private readonly downloads: ConcurrencyLimit;
  private readonly perOrganization = new KeyedQueue<number>();
  /** Two run at once, so that an import that waits for its organization's lock does not hold up all others. */
  private readonly workers = new KeyedQueue<'all'>({ running: 2 });

  constructor({ databasePoolSize }: Settings) {
    const each = Math.max(1, Math.floor(databasePoolSize / 5));
    this.downloads = new ConcurrencyLimit('exports', each, Math.min(2 * each, databasePoolSize - 1));
  }

  upload<T>(tenant: Tenant, receive: () => Promise<Buffer>, work: (bytes: Buffer) => Promise<T>): Promise<T> {
    return this.uploads.run(tenant, async () => {
      const bytes = await receive();
      return this.perOrganization.run(tenant.id, () => this.workers.run('all', () => work(bytes)));
    });
  }

  download(tenant: Tenant, work: () => Promise<void>): Promise<void> {
    return this.downloads.run(tenant, work);
  }
}
