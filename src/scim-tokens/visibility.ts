import type { Tenant } from '../platform/access/caller.js';
import type { SqlValues } from '../platform/database/sql-values.js';

/** What a token may see: its organization, or only the members of the groups with these ids. */
export interface Visibility {
  readonly tenant: Tenant;
  readonly groupIds: readonly string[] | null;
}

/** SQL for an array of the `seq`s (internal keys) of the groups that a token is limited to. Null if it sees everyone. */
export function limitSql({ tenant, groupIds }: Visibility, sql: SqlValues): string | null {
  return (
    groupIds &&
    `ARRAY(SELECT seq FROM groups
       WHERE organization_id = ${sql.add(tenant.id, 'integer')} AND id = ANY (${sql.add(groupIds, 'uuid[]')}))`
  );
}

/**
 * The body of a WITH clause that defines `visible_users` and `visible_groups`. Every query that answers a token must
 * read these instead of the tables. A limited token sees its own groups, their members, and those members' other
 * groups. A caller that has already evaluated `limitSql` can pass the result, so that PostgreSQL plans for the
 * groups' real size.
 */
export function visibleSql(
  visibility: Visibility,
  sql: SqlValues,
  limit: string | null = limitSql(visibility, sql),
): string {
  const owned = `organization_id = ${sql.add(visibility.tenant.id, 'integer')}`;
  const users = limit ? memberOfSql('u.seq', limit) : 'true';
  const groups = limit
    ? `(g.seq = ANY (${limit}) OR EXISTS (
         SELECT FROM memberships held WHERE held.group_seq = g.seq AND ${memberOfSql('held.user_seq', limit)} OFFSET 0))`
    : 'true';
  return `visible_users AS NOT MATERIALIZED (SELECT * FROM users u WHERE ${owned} AND ${users}),
    visible_groups AS NOT MATERIALIZED (SELECT * FROM groups g WHERE ${owned} AND ${groups})`;
}

/** SQL for an array of the `seq`s of the groups with these names, as in `groups=`. An unknown name gives NULL. */
export function namedGroupsSql(tenant: Tenant, names: readonly string[], sql: SqlValues): string {
  return `(SELECT groups_named(${sql.add(tenant.id, 'integer')}, ${sql.add(names, 'text[]')}))::bigint[]`;
}

/**
 * SQL for whether the user with this `seq` is in one of an array of groups. PostgreSQL would sort the array anew for each
 * user whom it looks up in the index, so a long array is kept out of the index search, by the `+ 0`.
 */
export function memberOfSql(userSeq: string, groupSeqs: string, knownLength = 0): string {
  const group = knownLength > 100 ? 'group_seq + 0' : 'group_seq';
  return `EXISTS (SELECT FROM memberships WHERE user_seq = ${userSeq} AND ${group} = ANY (${groupSeqs}))`;
}
