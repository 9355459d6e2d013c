import { differences } from '../../audit/audit.service.js';
import type { PlanOptions } from './plan.js';

/** Each value that differs, in words. */
export function describeChanges<T extends object>(before: T, after: Partial<T>): string[] {
  return Object.entries(differences(before, after)).map(([field, difference]) => {
    const { from, to } = difference as { from: unknown; to: unknown };
    return `${field} ${show(from)} → ${show(to)}`;
  });
}

/** As `describeChanges`, for some fields and in one text. */
export function describeOnly<T extends object>(before: T, after: T, fields: (keyof T)[]): string {
  const some = Object.fromEntries(fields.map((field) => [field, after[field]])) as Partial<T>;
  return describeChanges(before, some).join('; ');
}

/** Files on the clusters are owned by number, so an id changes only when that is asked for. */
export function idChangeFault(
  before: { uid?: number; gid: number },
  after: { uid?: number; gid?: number },
  options: PlanOptions,
): string | undefined {
  const changes = (['uid', 'gid'] as const)
    .filter((id) => after[id] !== undefined && after[id] !== before[id])
    .map((id) => `the ${id.toUpperCase()} would change from ${before[id]} to ${after[id]}`);
  return changes.length > 0
    ? `${changes.join(' and ')}. If that is intended, ${allowIdChanges(options)}`
    : undefined;
}

/** The advice to allow id changes, which an import that only adds cannot do. */
export function allowIdChanges({ addOnly }: PlanOptions): string {
  return `use --allow-id-changes${addOnly ? ' in place of --add-only' : ''}`;
}

function show(value: unknown): string {
  return value === null ? 'none' : JSON.stringify(value);
}
