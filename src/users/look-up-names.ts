import type { EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { toNfc } from '../platform/text/normal-form.js';
import { isStorable } from '../platform/text/text-rules.js';
import { isUuid } from '../platform/text/uuid.js';

/** One way to look users up by a name. */
export interface Lookup {
  /** SQL for the value to compare, computed from the text `name`. */
  nameKey: string;
  /** SQL for the value to compare, computed from the user `u`. */
  userKey: string;
  /** Whether a name is worth looking up in this way. */
  accepts?: (name: string) => boolean;
}

export const BY_ID: Lookup = {
  nameKey: 'name::uuid',
  userKey: 'u.id',
  accepts: (name) => isUuid(name.toLowerCase()),
};

/** Compares with a column of `users`, ignoring only letter case. */
export function byColumn(column: string): Lookup {
  return { nameKey: 'fold_case(name) COLLATE "C"', userKey: `fold_case(u.${column}) COLLATE "C"` };
}

/** Tries the lookups in order. Returns, for each name, the `seq`s of the users found by the first that finds any. */
export async function lookUpNames(
  tenant: Tenant,
  names: string[],
  lookups: Lookup[],
  manager: EntityManager,
): Promise<Map<string, number[]>> {
  const found = new Map<string, number[]>();
  const distinct = [...new Set(names)].filter(isStorable);
  for (const { nameKey, userKey, accepts = () => true } of lookups) {
    const remaining = distinct.filter((name) => !found.has(name) && accepts(name.trim()));
    if (remaining.length === 0) continue;
    const rows = await manager.query<{ place: number; seqs: number[] }[]>(
      `WITH names AS MATERIALIZED (
         SELECT ${nameKey} AS key, place FROM unnest($2::text[]) WITH ORDINALITY AS n (name, place))
       SELECT place, json_agg(u.seq ORDER BY u.seq) AS seqs
       FROM names JOIN users u ON u.organization_id = $1 AND ${userKey} = names.key GROUP BY place`,
      [tenant.id, remaining.map((name) => toNfc(name.trim()))],
    );
    for (const { place, seqs } of rows) found.set(remaining[place - 1]!, seqs);
  }
  return found;
}
