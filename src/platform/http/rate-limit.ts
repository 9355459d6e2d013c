import { TooManyRequests } from '../errors/domain-errors.js';

const WINDOW_MS = 60_000;

/** Limits each token's requests per minute on this instance. Call it only for valid tokens, so that bad ones count against nobody. */
export class RateLimit {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  constructor(private readonly perMinute: number) {}

  admit(tokenId: string): void {
    const now = performance.now();
    if (now >= this.windowEnd) {
      this.counts.clear();
      this.windowEnd = now + WINDOW_MS;
    }
    const count = (this.counts.get(tokenId) ?? 0) + 1;
    this.counts.set(tokenId, count);
    if (count > this.perMinute) {
      const seconds = Math.ceil((this.windowEnd - now) / 1000);
      throw new TooManyRequests(
        `This token has sent more than ${this.perMinute} requests in a minute.`,
        seconds,
      );
    }
  }
}
