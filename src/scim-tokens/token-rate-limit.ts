import { Injectable } from '@nestjs/common';
import { Settings } from '../platform/config/settings.js';
import { TooManyRequests } from '../platform/errors/domain-errors.js';

const WINDOW_MS = 60_000;

/** Limits each token's requests per minute on this instance. Requests with an invalid token count against nobody. */
@Injectable()
export class TokenRateLimit {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  constructor(private readonly settings: Settings) {}

  admit(tokenId: string): void {
    const now = performance.now();
    if (now >= this.windowEnd) {
      this.counts.clear();
      this.windowEnd = now + WINDOW_MS;
    }
    const count = (this.counts.get(tokenId) ?? 0) + 1;
    this.counts.set(tokenId, count);
    const limit = this.settings.scimRequestsPerMinute;
    if (count > limit) {
      const seconds = Math.ceil((this.windowEnd - now) / 1000);
      throw new TooManyRequests(`This token has sent more than ${limit} requests in a minute.`, seconds);
    }
  }
}
