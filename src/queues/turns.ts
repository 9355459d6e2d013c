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
}
