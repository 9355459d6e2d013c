import { createHash } from 'node:crypto';
import type { Impact } from '../../organizations/impact.js';
import type { Member, Plan } from './plan.js';

const LENGTH = 32;

/**
 * A hash of everything that a plan changes. It leaves out what the plan does not touch, and the ids that will be
 * allocated, so an unrelated change to the directory keeps it the same.
 */
export function planId({ users, groups, missing, restores }: Omit<Plan, 'report'>): string {
  const hash = createHash('sha256');
  const add = (...values: unknown[]): void => void hash.update(JSON.stringify(values));
  const identify = (members: Member[]): string[] =>
    members.map(({ seq, name }) => String(seq ?? `+${name}`)).sort();
  for (const { seq, isNew, source, derivedPosixName, keys, changes } of users) {
    if (isNew) add('create', source.values, derivedPosixName, keys);
    else if (changes) add('update', seq, changes, keys);
  }
  for (const { seq, isNew, isUpdated, values, formerNames, joining, leaving, terms } of groups) {
    if (isNew || isUpdated) add('group', seq, values, formerNames);
    if (joining.length + leaving.length > 0) add('members', seq, identify(joining), identify(leaving));
    for (const { member, before, after } of terms ?? []) add('terms', seq, identify([member]), before, after);
  }
  add(identify(missing), restores.toSorted());
  return hash.digest('hex').slice(0, LENGTH);
}

/** The same writes may take other people from a cluster once its groups have changed, so the id covers both. */
export function idWithImpact(id: string, impact: Impact): string {
  return createHash('sha256').update(`${id} ${impact.id}`).digest('hex').slice(0, LENGTH);
}
