import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { usersBySeq } from './find-user.js';
import { BY_ID, byColumn, lookUpNames } from './look-up-names.js';
import { looksLikePrivateKey } from './ssh-keys/ssh-key-rules.js';
import type { User } from './user.entity.js';

export const MAX_PEOPLE_PER_CALL = 10_000;
const MAX_NAMES_IN_MESSAGE = 50;

/** Accents count here, because nobody sees the matches before they are acted on. */
export const WHOLE_NAME_LOOKUPS = [
  BY_ID,
  ...['user_name', 'posix_name', 'email', 'display_name'].map(byColumn),
];

/** Joins names for an error message, and shortens a long list. */
export function listNames(names: string[]): string {
  const more = names.length - MAX_NAMES_IN_MESSAGE;
  return names.slice(0, MAX_NAMES_IN_MESSAGE).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** Some entries in a list of people match nobody, or several users. */
class UnresolvedNames extends InvalidInput {
  constructor(field: string, unknown: string[], ambiguous: string[]) {
    super(field, 'must match one user with each entry', { unknown, ambiguous });
    const sentences = [
      unknown.length > 0 && `No user matches ${listNames(unknown)}. Correct or remove those entries.`,
      ambiguous.length > 0 &&
        `Several users match ${listNames(ambiguous)}. Give a username or an id instead.`,
      'Nothing was changed.',
    ];
    this.message = sentences.filter(Boolean).join(' ');
  }
}

/** Throws if a private key was pasted in place of names, so that no answer repeats its lines. */
export function refusePrivateKey(field: string, names: string[]): void {
  if (names.some(looksLikePrivateKey)) {
    throw new InvalidInput(field, 'must be a list of people, but contains a private key');
  }
}

/**
 * Replaces each list of ids or names with a list of users, in the same order and without repeats.
 * If any entry does not match exactly one user, it throws an error that lists all such entries.
 */
export async function resolveUsers<Field extends string>(
  tenant: Tenant,
  lists: Record<Field, string[]>,
  manager: EntityManager,
): Promise<Record<Field, User[]>> {
  const fields = Object.keys(lists) as Field[];
  const names = fields.flatMap((field) => lists[field]);
  if (names.length > MAX_PEOPLE_PER_CALL) {
    throw new InvalidInput(
      fields.join(' and '),
      `must list at most ${MAX_PEOPLE_PER_CALL} people in one call`,
    );
  }
  const found = await lookUpNames(tenant, names, WHOLE_NAME_LOOKUPS, manager);
  const faultyField = fields.find((field) => lists[field].some((name) => found.get(name)?.length !== 1));
  if (faultyField) {
    refusePrivateKey(faultyField, names);
    throw new UnresolvedNames(
      faultyField,
      [...new Set(names)].filter((name) => !found.has(name)),
      [...found].filter(([, seqs]) => seqs.length > 1).map(([name]) => name),
    );
  }
  const bySeq = await usersBySeq(tenant, [...found.values()].flat(), manager);
  const usersOf = (field: Field): User[] => [
    ...new Set(lists[field].map((name) => bySeq.get(found.get(name)![0]!)!)),
  ];
  return Object.fromEntries(fields.map((field) => [field, usersOf(field)])) as Record<Field, User[]>;
}
