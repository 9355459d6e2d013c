/** Runs the work given under one key one piece at a time, in order. Different keys do not wait for each other. */
export class Turns<Key> {
  private readonly lines = new Map<Key, { last: Promise<unknown>; length: number }>();

  /** How many pieces of work are running or waiting under this key. */
  length(key: Key): number {
    return this.lines.get(key)?.length ?? 0;
  }

  run<T>(key: Key, work: () => Promise<T>): Promise<T> {
    const line = this.lines.get(key) ?? { last: Promise.resolve(), length: 0 };
    this.lines.set(key, line);
    line.length++;
    const result = line.last.then(work).finally(() => {
      if (--line.length === 0) this.lines.delete(key);
    });
    line.last = result.catch(() => undefined);
    return result;
  }

  /** As `run`, but if the turn has not come within `waitMs`, fails with `late()` and never does the work. */
  runWithin<T>(key: Key, waitMs: number, late: () => Error, work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      let wanted = true;
      const timer = setTimeout(() => {
        wanted = false;
        reject(late());
      }, waitMs);
      this.run(key, async () => {
        clearTimeout(timer);
        if (wanted) resolve(await work());
      }).catch(reject);
    });
  }
}
