import { Column, type ColumnOptions } from 'typeorm';

/** Milliseconds, as JavaScript and the served times have them, so that a time read back compares equal. */
export function TimeColumn(
  name: string,
  options: ColumnOptions = { default: () => 'now()' },
): PropertyDecorator {
  return Column({ type: 'timestamptz', precision: 3, name, ...options });
}
