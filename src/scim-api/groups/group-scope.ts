import { memberOfSql, type Visibility } from '../../scim-tokens/visibility.js';
import type { Parameters } from '../query/parameters.js';
import type { Scope } from '../query/scope.js';
import { GROUP } from './group-type.js';

// A private group's id is its user's, with the UUID's version digit changed from 4 to 8.
const VERSION_DIGIT = 14;

function ownerOfPrivateGroup(id: string): string | undefined {
  return id[VERSION_DIGIT] === '8'
    ? `${id.slice(0, VERSION_DIGIT)}4${id.slice(VERSION_DIGIT + 1)}`
    : undefined;
}

/** Private groups are not stored. Each is its user's row, and has the user as its one member. */
function privateGroupsSql(owners: string): string {
  const unless = (clash: string): string => `NOT EXISTS (SELECT FROM visible_groups g WHERE ${clash})`;
  return `SELECT seq, overlay(id::text PLACING '8' FROM ${VERSION_DIGIT + 1})::uuid, posix_name, posix_name, gid,
      created_at, modified_at, revision
    FROM visible_users u WHERE gid = uid AND ${owners}
      AND ${unless('g.gid = u.gid')}
      AND ${unless('fold_case(g.posix_name) = fold_case(u.posix_name)')}
      AND ${unless('fold_case(g.display_name) = fold_case(u.posix_name)')}`;
}

/**
 * A group's `modified_at` and `revision` for a limited token. It is served only the members who are in the token's
 * groups, so it changes with those too. When one of them went is not kept, so any change may have been that.
 */
function limitedChangeSql(limit: string, expected: number): string {
  const own = `FROM groups WHERE organization_id = $1 AND seq = ANY (${limit})`;
  const time = `CASE WHEN count(*) = ${expected} THEN max(modified_at)
    ELSE (SELECT changed_at FROM organizations WHERE id = $1) END`;
  const salt = `hashtextextended(concat(array_agg(ARRAY[seq, revision] ORDER BY seq), date_part('epoch', ${time})), 0)`;
  return `greatest(modified_at, (SELECT ${time} ${own})) AS modified_at,
    revision # (SELECT ${salt} & ${Number.MAX_SAFE_INTEGER} ${own}) AS revision`;
}

/** With an id, the scope also holds the private group of that id, so that its `meta.location` works alone. */
export function groupScope(parameters: Parameters, { groupIds }: Visibility, id?: string): Scope {
  const activeOnly = parameters.flag('excludeInactiveUsers');
  const groupNames = parameters.groupNames('includeVirtualUserGroups');
  const owner = id && ownerOfPrivateGroup(id);

  return {
    type: GROUP,
    groupNames: id === undefined ? groupNames : undefined,
    variant: JSON.stringify([activeOnly, groupIds]),
    relations({ limit, named }, sql) {
      const owners = owner ? `u.id = ${sql.add(owner, 'uuid')}` : named && memberOfSql('u.seq', named);
      const change = limit ? limitedChangeSql(limit, groupIds!.length) : 'modified_at, revision';
      return `resources AS NOT MATERIALIZED (
          SELECT seq, id, display_name, posix_name, gid, created_at, ${change} FROM visible_groups
          ${owners ? `UNION ALL ${privateGroupsSql(owners)}` : ''}),
        served_memberships AS NOT MATERIALIZED (
          SELECT group_seq, user_seq FROM memberships
          ${owners ? 'UNION ALL SELECT seq, seq FROM users WHERE organization_id = $1' : ''}),
        served_members AS NOT MATERIALIZED (SELECT * FROM visible_users ${activeOnly ? 'WHERE active' : ''})`;
    },
  };
}
