/**
 * A cache that evicts entries at random. If a walk is slightly larger than the cache, most of its pages are still
 * hits. An LRU cache would always have just evicted the page that is needed next.
 */
export class RandomEvictionCache<Value> {
  private readonly values = new Map<string, Value>();
  private readonly keys: string[] = [];
  private size = 0;

  constructor(private readonly budget: { maxSize: number; sizeCalculation: (value: Value) => number }) {}

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  /** Keys are derived from the content, so an entry that already exists is left as it is. */
  add(key: string, value: Value): void {
    const { maxSize, sizeCalculation } = this.budget;
    const size = sizeCalculation(value);
    if (size > maxSize || this.values.has(key)) return;
    for (this.size += size; this.size > maxSize; this.keys.pop()) {
      const index = Math.floor(Math.random() * this.keys.length);
      this.size -= sizeCalculation(this.values.get(this.keys[index]!)!);
      this.values.delete(this.keys[index]!);
      this.keys[index] = this.keys.at(-1)!;
    }
    this.values.set(key, value);
    this.keys.push(key);
  }
}
