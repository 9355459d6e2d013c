import { formatTime } from '../components/time.js';

const ISO_TIME = /^\d{4}-\d\d-\d\dT[\d:.]+Z$/;

function describe(value: unknown): string {
  if (value === null || value === undefined) return 'none';
  if (typeof value === 'string') return ISO_TIME.test(value) && Date.parse(value) ? formatTime(value) : value;
  if (Array.isArray(value)) return value.map(describe).join(', ') || 'none';
  if (typeof value !== 'object') return JSON.stringify(value);
  if ('to' in value) return `${describe((value as { from?: unknown }).from)} → ${describe(value.to)}`;
  return describeDetails(value).join(', ');
}

/** An audit record's details, a line for each. */
export function describeDetails(details: object): string[] {
  return Object.entries(details).map(([name, value]) => `${name}: ${describe(value)}`);
}
