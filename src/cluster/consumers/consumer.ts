import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import { MAX_NAMES_IN_LIST } from '../../platform/http/query-parameters.js';
import type { ScimToken } from '../../scim-tokens/scim-token.entity.js';
import { inUse } from '../../scim-tokens/sync-history.js';
import { limitSql, namedGroupsSql } from '../../scim-tokens/visibility.js';

/** A token, and one list of groups that it syncs with. */
export interface Consumer {
  token: ScimToken;
  groups?: readonly string[];
}

/** A token that has yet to sync counts with all that it may see. One that has expired gets nobody. */
export function consumersOf(tokens: ScimToken[]): Consumer[] {
  return tokens
    .filter(({ expiresAt }) => !expiresAt || expiresAt.getTime() > Date.now())
    .flatMap((token) => {
      // A stored list that is over the limit is refused now, so no consumer can still be syncing with it.
      const syncs = inUse(token.syncs.filter(({ groups = [] }) => groups.length <= MAX_NAMES_IN_LIST));
      return syncs.length > 0 ? syncs.map(({ groups }) => ({ token, groups })) : [{ token }];
    });
}

/** A consumer admits the active users who pass each of its gates, by being in one of the gate's groups (`seq`s). */
export type Gate = number[];

/** Each consumer's gates: its token's limit, then its list. Those that ask for the same share one array. */
export async function readGates(
  tenant: Tenant,
  consumers: Consumer[],
  manager: EntityManager,
): Promise<Gate[][]> {
  const known = new Map<string, Gate[]>();
  const all: Gate[][] = [];
  for (const { token, groups } of consumers) {
    const key = JSON.stringify([token.groupIds, groups]);
    if (!known.has(key)) {
      const sql = new SqlValues([]);
      const arrays = [
        limitSql({ tenant, groupIds: token.groupIds }, sql),
        groups && namedGroupsSql(tenant, groups, sql),
      ];
      const gates = arrays.filter(Boolean).map((array) => `array_remove(${array}, NULL)`);
      const [row] = await manager.query<{ gates: Gate[] }[]>(
        `SELECT json_build_array(${gates.join()}) AS gates`,
        sql.values,
      );
      known.set(key, row!.gates);
    }
    all.push(known.get(key)!);
  }
  return all;
}
