import { TooManyRequests } from '../errors/domain-errors.js';

/** What each key may have. */
export interface Share {
  /** Pieces of work that run at once. By default, one. */
  running?: number;
  /** How many more may wait. By default, any number. */
  waiting?: number;
  /** How long one may wait. By default, for ever. */
  waitMs?: number;
  /** The error for work that finds the line full, or has waited too long. Such work is never done. */
  refusal?: () => Error;
}

interface Line {
  running: number;
  /** In order of arrival. */
  readonly waiting: Set<() => void>;
}

/** Runs the work given under one key in order, a few pieces at a time. Keys do not wait for each other. */
export class Turns<Key> {
  private readonly lines = new Map<Key, Line>();

  constructor(private readonly share: Share = {}) {}

  /** How many pieces of work are running or waiting under this key. */
  length(key: Key): number {
    const line = this.lines.get(key);
    return line ? line.running + line.waiting.size : 0;
  }

  async run<T>(key: Key, work: () => Promise<T>): Promise<T> {
    const leave = await this.take(key);
    try {
      return await work();
    } finally {
      leave();
    }
  }

  /** Waits for a turn, which lasts until the returned function is first called. */
  async take(key: Key): Promise<() => void> {
    const line = this.lines.get(key) ?? { running: 0, waiting: new Set() };
    this.lines.set(key, line);
    if (line.running < (this.share.running ?? 1)) line.running++;
    else await this.waitIn(line);
    let left = false;
    return () => {
      if (left) return;
      left = true;
      const [next] = line.waiting;
      if (next) next();
      else if (--line.running === 0) this.lines.delete(key);
    };
  }

  private waitIn(line: Line): Promise<void> {
    const { waiting = Infinity, waitMs, refusal = tooMany } = this.share;
    if (line.waiting.size >= waiting) throw refusal();
    return new Promise((resolve, reject) => {
      const timer = waitMs === undefined ? undefined : setTimeout(giveUp, waitMs);
      function start(): void {
        line.waiting.delete(start);
        clearTimeout(timer);
        resolve();
      }
      function giveUp(): void {
        line.waiting.delete(start);
        reject(refusal());
      }
      line.waiting.add(start);
    });
  }
}

function tooMany(): Error {
  return new TooManyRequests('This organization has too many requests under way. Try again shortly.', 2);
}
