import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { toNfc } from '../platform/text/normal-form.js';
import { isStorable } from '../platform/text/text-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { usersBySeq } from './find-user.js';
import { looksLikePrivateKey } from './ssh-keys/ssh-key-rules.js';
import type { User } from './user.entity.js';

export const MAX_PEOPLE_PER_CALL = 10_000;
const MAX_NAMED_IN_MESSAGE = 50;

/** Tried in this order, until a name fits somebody. */
const MATCHES: { sql: string; fits?: (name: string) => boolean }[] = [
  { sql: 'u.id = given::uuid', fits: (name) => isUuid(name.toLowerCase()) },
  ...['user_name', 'posix_name', 'email', 'display_name'].map((column) => ({
    sql: `fold_case(u.${column}) COLLATE "C" = folded`,
  })),
];

export function listNames(names: string[]): string {
  const more = names.length - MAX_NAMED_IN_MESSAGE;
  return names.slice(0, MAX_NAMED_IN_MESSAGE).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function unresolved(field: string, unknown: string[], ambiguous: string[]): InvalidInput {
  const reasons = [
    unknown.length > 0 && `names unknown users: ${listNames(unknown)}`,
    ambiguous.length > 0 && `has names that fit several users: ${listNames(ambiguous)}`,
  ];
  return new InvalidInput(field, reasons.filter(Boolean).join('; and '), { unknown, ambiguous });
}

/**
 * The users whom each field's ids or names mean, once each and in the order given.
 * Throws, listing all of them, if any name does not mean exactly one user.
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
      `must name at most ${MAX_PEOPLE_PER_CALL} people in one call`,
    );
  }
  const found = await findSeqs(tenant, names, manager);
  const faulty = fields.find((field) => lists[field].some((name) => found.get(name)?.length !== 1));
  if (faulty) {
    // What was pasted by mistake is not to be echoed.
    if (names.some(looksLikePrivateKey)) throw new InvalidInput(faulty, 'holds a private key, not names');
    throw unresolved(
      faulty,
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

async function findSeqs(
  tenant: Tenant,
  names: string[],
  manager: EntityManager,
): Promise<Map<string, number[]>> {
  const found = new Map<string, number[]>();
  for (const { sql, fits = () => true } of MATCHES) {
    const open = [...new Set(names)].filter(
      (name) => !found.has(name) && isStorable(name) && fits(name.trim()),
    );
    if (open.length === 0) continue;
    const rows = await manager.query<{ place: number; seqs: number[] }[]>(
      `WITH names AS MATERIALIZED (
         SELECT given, fold_case(given) COLLATE "C" AS folded, place FROM unnest($2::text[]) WITH ORDINALITY AS n (given, place))
       SELECT place, json_agg(u.seq) AS seqs FROM names JOIN users u ON u.organization_id = $1 AND ${sql} GROUP BY place`,
      [tenant.id, open.map((name) => toNfc(name.trim()))],
    );
    for (const { place, seqs } of rows) found.set(open[place - 1]!, seqs);
  }
  return found;
}
