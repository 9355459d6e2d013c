import { TooManyRequests } from '../errors/domain-errors.js';

/** Limits a count for each key on this instance. All counts start again from zero when a window of time ends. */
export class WindowLimit {
  private readonly counts = new Map<string, number>();
  private windowEnd = 0;

  constructor(
    private readonly limit: number,
    private readonly windowMs: number,
    private readonly refusal: string,
  ) {}

  /** Throws if the key is over the limit, now that this amount is counted. */
  count(key: string, amount: number): void {
    const now = performance.now();
    if (now >= this.windowEnd) {
      this.counts.clear();
      this.windowEnd = now + this.windowMs;
    }
    const count = (this.counts.get(key) ?? 0) + amount;
    this.counts.set(key, count);
    if (count > this.limit) throw new TooManyRequests(this.refusal, Math.ceil((this.windowEnd - now) / 1000));
  }
}

/** Limits each token's requests per minute. Call it only for valid tokens, so that bad ones count against nobody. */
export class RateLimit extends WindowLimit {
  constructor(perMinute: number) {
    super(perMinute, 60_000, `This token has sent more than ${perMinute} requests in a minute.`);
  }

  admit(tokenId: string): void {
    this.count(tokenId, 1);
  }
}
