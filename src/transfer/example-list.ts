/** Counts cases of one kind and keeps the first few, so that one note can stand for them all. */
export class ExampleList {
  count = 0;
  private readonly examples: (string | number)[] = [];

  constructor(private readonly maxExamples: number = 8) {}

  add(example: string | number): void {
    if (this.count++ < this.maxExamples) this.examples.push(example);
  }

  list(): string {
    const rest = this.count - this.examples.length;
    return this.examples.join(', ') + (rest > 0 ? ` and ${rest} more` : '');
  }
}
