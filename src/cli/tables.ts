import { terminalSafe } from './terminal-safe.js';

export type Cell = string | number | null | undefined;

/** A line for each item, below the columns' headings. */
export function table<Item>(items: Item[], columns: Record<string, (item: Item) => Cell>): string[] {
  const cellsOf = (item: Item): Cell[] => Object.values(columns).map((cell) => cell(item));
  return align([Object.keys(columns), ...items.map(cellsOf)]);
}

/** A line for each label and its value. A list takes a line for each of its entries. */
export function facts(values: Record<string, Cell | string[]>): string[] {
  return align(
    Object.entries(values).flatMap(([label, value]) => {
      const [first, ...rest] = [value].flat();
      return [[label, first], ...rest.map((entry) => ['', entry])];
    }),
  );
}

function align(rows: Cell[][]): string[] {
  // Escape first, because an escape is wider than the character that it stands for.
  const texts = rows.map((row) => row.map((cell) => terminalSafe(String(cell ?? '-'))));
  const widths = texts[0]!.map((_, at) => texts.reduce((width, row) => Math.max(width, row[at]!.length), 0));
  return texts.map((row) =>
    row
      .map((text, at) => text.padEnd(widths[at]!))
      .join('  ')
      .trimEnd(),
  );
}
