/**
 * A cache that makes room by dropping entries at random. A walk that does not quite fit then still finds most of
 * itself, whereas dropping the least recently used would always drop what it needs next.
 */
export class RandomCache<Value> {
  private readonly values = new Map<string, Value>();
  private readonly keys: string[] = [];
  private size = 0;

  constructor(private readonly budget: { maxSize: number; sizeCalculation: (value: Value) => number }) {}

  get(key: string): Value | undefined {
    return this.values.get(key);
  }

  /** A key names its content, so one that is held already is left as it is. */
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
