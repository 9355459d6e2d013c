import { Column, type ColumnOptions } from 'typeorm';

/** A timestamp column with millisecond precision, like a JavaScript Date, so that a time is read back unchanged. */
export function TimeColumn(
  name: string,
  options: ColumnOptions = { default: () => 'now()' },
): PropertyDecorator {
  return Column({ type: 'timestamptz', precision: 3, name, ...options });
}
