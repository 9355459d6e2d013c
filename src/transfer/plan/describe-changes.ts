import { differences } from '../../audit/audit.service.js';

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
): string | undefined {
  const changes = (['uid', 'gid'] as const)
    .filter((id) => after[id] !== undefined && after[id] !== before[id])
    .map((id) => `the ${id.toUpperCase()} would change from ${before[id]} to ${after[id]}`);
  return changes.length > 0
    ? `${changes.join(' and ')}. Allow id changes (--allow-id-changes) if that is meant`
    : undefined;
}

function show(value: unknown): string {
  return value === null ? 'none' : JSON.stringify(value);
}
