import { Injectable } from '@nestjs/common';
import { TooManyRequests } from '../../platform/errors/domain-errors.js';

const WINDOW_MS = 3_600_000;
const MAX_MISSES = 200;

/**
 * Counts the names and newcomers' addresses from each manager that matched nobody, on this instance, so that guessing
 * cannot list the directory.
 */
@Injectable()
export class GuessLimit {
  private readonly misses = new Map<string, number>();
  private windowEnd = 0;

  /** Throws if the manager is over the limit, now that these misses are counted. */
  count(managerId: string, newMisses: number): void {
    const now = performance.now();
    if (now >= this.windowEnd) {
      this.misses.clear();
      this.windowEnd = now + WINDOW_MS;
    }
    const misses = (this.misses.get(managerId) ?? 0) + newMisses;
    this.misses.set(managerId, misses);
    if (misses > MAX_MISSES) {
      throw new TooManyRequests(
        `More than ${MAX_MISSES} of the names and addresses that you gave within an hour match no existing user. Try again later, or ask an admin.`,
        Math.ceil((this.windowEnd - now) / 1000),
      );
    }
  }
}
