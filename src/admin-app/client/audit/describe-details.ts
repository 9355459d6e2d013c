function describe(value: unknown): string {
  if (value === null || value === undefined) return 'none';
  if (typeof value === 'string') return value;
  if (typeof value !== 'object') return JSON.stringify(value);
  if ('to' in value) return `${describe((value as { from?: unknown }).from)} → ${describe(value.to)}`;
  return describeDetails(value).join(', ');
}

/** An audit record's details, a line for each. */
export function describeDetails(details: object): string[] {
  return Object.entries(details).map(([name, value]) => `${name}: ${describe(value)}`);
}
