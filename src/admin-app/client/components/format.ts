export function formatNumber(value: number): string {
  return value.toLocaleString('en');
}

export function counted(count: number, one: string, many: string = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}
