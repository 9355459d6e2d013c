export function formatNumber(value: number): string {
  return value.toLocaleString('en');
}

/** A number and its noun, such as "1 user" or "1,200 users". */
export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}
