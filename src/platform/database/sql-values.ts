/** Collects the parameters of a statement while it is built, so that text from a client never becomes SQL. */
export class SqlValues {
  readonly values: unknown[];

  constructor(initial: readonly unknown[]) {
    this.values = [...initial];
  }

  /** Adds a parameter and returns its placeholder, such as `$3::text`. */
  add(value: unknown, type: string): string {
    return `$${this.values.push(value)}::${type}`;
  }
}
