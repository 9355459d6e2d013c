/** Collects a statement's parameters, so that no text of the client's ever becomes SQL. */
export class SqlValues {
  readonly values: unknown[];

  constructor(first: readonly unknown[]) {
    this.values = [...first];
  }

  /** The placeholder for this value. */
  add(value: unknown, type: string): string {
    return `$${this.values.push(value)}::${type}`;
  }
}
