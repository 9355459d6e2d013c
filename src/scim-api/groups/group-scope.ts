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
const PRIVATE_GROUPS = `SELECT seq, overlay(id::text PLACING '8' FROM ${VERSION_DIGIT + 1})::uuid, posix_name, posix_name,
  gid, created_at, modified_at, revision FROM visible_users u`;

const HAS_PRIVATE_GROUP = [
  'gid = uid',
  // Always true. PostgreSQL expects few such users, and without a bound would sort them all for each page.
  'seq >= (SELECT min(seq) FROM users WHERE organization_id = $1)',
  ...[
    'g.gid = u.gid',
    'fold_case(g.posix_name) = fold_case(u.posix_name)',
    'fold_case(g.display_name) = fold_case(u.posix_name)',
  ].map((clash) => `NOT EXISTS (SELECT FROM visible_groups g WHERE ${clash})`),
].join(' AND ');

/** The users who are served as members, each with a `group_seq`. */
function membersSql(users: string, withPrivate: boolean, found: boolean): string {
  const through = (memberships: string): string =>
    `SELECT m.group_seq, u.* FROM ${memberships} m JOIN ${users} u ON u.seq = m.user_seq`;
  if (!withPrivate) return through('memberships');
  // The same rows either way. Only the second lets a filter look up one group's members, but for a page of
  // private groups PostgreSQL would hash every user.
  return found
    ? `${through('memberships')} UNION ALL SELECT seq, * FROM ${users} u`
    : through(
        `(SELECT group_seq, user_seq FROM memberships UNION ALL SELECT seq, seq FROM users WHERE organization_id = $1)`,
      );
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
    relations({ limit, named }, sql, found) {
      const owners = owner ? `u.id = ${sql.add(owner, 'uuid')}` : named && memberOfSql('u.seq', named);
      const change = limit ? limitedChangeSql(limit, groupIds!.length) : 'modified_at, revision';
      const stored = `SELECT seq, id, display_name, posix_name, gid, created_at, ${change} FROM visible_groups`;
      const unstored = `${PRIVATE_GROUPS} WHERE ${found && !owner ? 'true' : `${owners} AND ${HAS_PRIVATE_GROUP}`}`;
      // With each part in order, a page merges their first rows rather than sort them all.
      const all = owners ? `(${stored} ORDER BY seq) UNION ALL (${unstored} ORDER BY seq)` : stored;
      const users = `(SELECT * FROM visible_users ${activeOnly ? 'WHERE active' : ''})`;
      return `resources AS NOT MATERIALIZED (${all}),
        members AS NOT MATERIALIZED (${membersSql(users, owners !== null, found)})`;
    },
  };
}
