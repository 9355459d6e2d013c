import type { EntityManager } from 'typeorm';
import type { Tenant } from '../../platform/access/caller.js';
import { SqlValues } from '../../platform/database/sql-values.js';
import type { ScimToken } from '../../scim-tokens/scim-token.entity.js';
import { memberOfSql, namedGroupsSql, visibleSql } from '../../scim-tokens/visibility.js';

/** A token, and one list of groups that it syncs with. */
export interface Consumer {
  token: ScimToken;
  groups?: readonly string[];
}

/** A token that has yet to sync counts with all that it may see. One that has expired gets nobody. */
export function consumersOf(tokens: ScimToken[]): Consumer[] {
  return tokens
    .filter(({ expiresAt }) => !expiresAt || expiresAt.getTime() > Date.now())
    .flatMap((token) =>
      token.syncs.length > 0 ? token.syncs.map(({ groups }) => ({ token, groups })) : [{ token }],
    );
}

/** Reads `columns` of the users `u` whom a consumer lets in. */
export function readAdmitted<Row>(
  tenant: Tenant,
  { token, groups }: Consumer,
  manager: EntityManager,
  select: (sql: SqlValues) => { columns: string; where?: string },
): Promise<Row[]> {
  const sql = new SqlValues([]);
  const { columns, where = 'true' } = select(sql);
  const listed = groups ? memberOfSql('u.seq', namedGroupsSql(tenant, groups, sql)) : 'true';
  return manager.query(
    `WITH ${visibleSql({ tenant, groupIds: token.groupIds }, sql)}
     SELECT ${columns} FROM visible_users u WHERE u.active AND ${listed} AND ${where}`,
    sql.values,
  );
}
