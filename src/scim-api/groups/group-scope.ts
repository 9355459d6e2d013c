import type { Parameters } from '../query/parameters.js';
import { memberOfSql, type Reach, type Scope } from '../query/scope.js';
import type { SqlValues } from '../../platform/database/sql-values.js';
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
  const unless = (clash: string): string =>
    `NOT EXISTS (SELECT FROM groups g WHERE g.organization_id = $1 AND ${clash})`;
  return `SELECT seq, overlay(id::text PLACING '8' FROM ${VERSION_DIGIT + 1})::uuid, posix_name, posix_name, gid,
      created_at, modified_at
    FROM users u WHERE organization_id = $1 AND gid = uid AND ${owners}
      AND ${unless('g.gid = u.gid')}
      AND ${unless('fold_case(g.posix_name) = fold_case(u.posix_name)')}
      AND ${unless('fold_case(g.display_name) = fold_case(u.posix_name)')}`;
}

/** With an id, the scope also holds the private group of that id, so that its `meta.location` works alone. */
export function groupScope(parameters: Parameters, id?: string): Scope {
  const activeOnly = parameters.choice('excludeInactiveUsers', ['true', 'false']) === 'true';
  const groups = parameters.groupNames('includeVirtualUserGroups');
  const owner = id && ownerOfPrivateGroup(id);

  function ownersSql(sql: SqlValues, reach: Reach): string | undefined {
    if (owner) return `u.id = ${sql.add(owner, 'uuid')}`;
    return groups && id === undefined ? memberOfSql('u', groups, sql, reach) : undefined;
  }

  return {
    type: GROUP,
    key: JSON.stringify([activeOnly, groups]),
    variant: String(activeOnly),
    relations(sql, reach) {
      const owners = ownersSql(sql, reach);
      return `resources AS NOT MATERIALIZED (
          SELECT seq, id, display_name, posix_name, gid, created_at, modified_at FROM groups WHERE organization_id = $1
          ${owners ? `UNION ALL ${privateGroupsSql(owners)}` : ''}),
        served_memberships AS NOT MATERIALIZED (
          SELECT group_seq, user_seq FROM memberships
          ${owners ? 'UNION ALL SELECT seq, seq FROM users WHERE organization_id = $1' : ''}),
        served_members AS NOT MATERIALIZED (
          SELECT * FROM users WHERE organization_id = $1 ${activeOnly ? 'AND active' : ''})`;
    },
  };
}
