import { TooManyRequests } from '../errors/domain-errors.js';

/** The limits that apply to each key separately. */
export interface QueueLimits {
  /** How many tasks run at once. By default, one. */
  running?: number;
  /** How many more tasks may wait. By default, any number. */
  waiting?: number;
  /** How long a task may wait. By default, for ever. */
  waitMs?: number;
  /** The error for a task that finds the queue full, or has waited too long. Such a task never runs. */
  refusal?: () => Error;
}

interface Queue {
  running: number;
  /** In order of arrival. */
  readonly waiting: Set<() => void>;
}

/** Runs the tasks given under one key in order, a few at a time. Keys do not wait for each other. */
export class KeyedQueue<Key> {
  private readonly queues = new Map<Key, Queue>();

  constructor(private readonly limits: QueueLimits = {}) {}

  /** How many tasks are running or waiting under this key. */
  length(key: Key): number {
    const queue = this.queues.get(key);
    return queue ? queue.running + queue.waiting.size : 0;
  }

  async run<T>(key: Key, task: () => Promise<T>): Promise<T> {
    const release = await this.acquire(key);
    try {
      return await task();
    } finally {
      release();
    }
  }

  /** Waits for a free slot, and returns the function that releases it. Calling that function twice is harmless. */
  async acquire(key: Key): Promise<() => void> {
    const queue = this.queues.get(key) ?? { running: 0, waiting: new Set() };
    this.queues.set(key, queue);
    if (queue.running < (this.limits.running ?? 1)) queue.running++;
    else await this.waitIn(queue);
    let released = false;
    return () => {
      if (released) return;
      released = true;
      const [next] = queue.waiting;
      if (next) next();
      else if (--queue.running === 0) this.queues.delete(key);
    };
  }

  private waitIn(queue: Queue): Promise<void> {
    const { waiting = Infinity, waitMs, refusal = tooMany } = this.limits;
    if (queue.waiting.size >= waiting) throw refusal();
    return new Promise((resolve, reject) => {
      const timer = waitMs === undefined ? undefined : setTimeout(giveUp, waitMs);
      function start(): void {
        queue.waiting.delete(start);
        clearTimeout(timer);
        resolve();
      }
      function giveUp(): void {
        queue.waiting.delete(start);
        reject(refusal());
      }
      queue.waiting.add(start);
    });
  }
}

function tooMany(): Error {
  return new TooManyRequests('This organization has too many requests under way. Try again shortly.', 2);
}
