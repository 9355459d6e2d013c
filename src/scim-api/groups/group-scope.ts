import { memberOfSql, type Visibility } from '../../scim-tokens/visibility.js';
import type { ScimParameters } from '../query/scim-parameters.js';
import type { Scope } from '../query/scope.js';
import { GROUP } from './group-type.js';

const GROUP_COLUMNS = 'seq, id, display_name, posix_name, gid, created_at';

// A private group's id is its user's, with the UUID's version digit changed from 4 to 8.
const VERSION_DIGIT = 14;

function ownerOfPrivateGroup(id: string): string | undefined {
  return id[VERSION_DIGIT] === '8'
    ? `${id.slice(0, VERSION_DIGIT)}4${id.slice(VERSION_DIGIT + 1)}`
    : undefined;
}

/** Private groups are not stored. Each is derived from its user's row, and has that user as its only member. */
const PRIVATE_GROUPS = `SELECT seq, overlay(id::text PLACING '8' FROM ${VERSION_DIGIT + 1})::uuid, posix_name, posix_name,
  gid, created_at, modified_at, revision FROM visible_users u`;

const HAS_PRIVATE_GROUP = [
  'gid = uid',
  // Always true, but a hint to the planner: without a lower bound, it would sort all these users for every page.
  'seq >= (SELECT min(seq) FROM users WHERE organization_id = $1)',
  ...[
    'g.gid = u.gid',
    'fold_case(g.posix_name) = fold_case(u.posix_name)',
    'fold_case(g.display_name) = fold_case(u.posix_name)',
  ].map((clash) => `NOT EXISTS (SELECT FROM visible_groups g WHERE ${clash})`),
].join(' AND ');

/** The SQL for the members of all groups: rows of `users`, each with a `group_seq`. */
function membersSql(users: string, withPrivate: boolean, alreadyMatched: boolean): string {
  const through = (memberships: string): string =>
    `SELECT m.group_seq, u.* FROM ${memberships} m JOIN ${users} u ON u.seq = m.user_seq`;
  if (!withPrivate) return through('memberships');
  // Both forms give the same rows. The first is faster for reading a page of private groups, where the second would
  // hash every user. The second is faster in a filter, because it can look up one group's members.
  return alreadyMatched
    ? `${through('memberships')} UNION ALL SELECT seq, * FROM ${users} u`
    : through(
        `(SELECT group_seq, user_seq FROM memberships UNION ALL SELECT seq, seq FROM users WHERE organization_id = $1)`,
      );
}

/**
 * The stored groups as a limited token sees them. A group's own `modified_at` and `revision` also move for members
 * whom the token cannot see, so they are replaced by those of the latest change that it can see: to the group's own
 * attributes, to one of the token's groups, or to any visible user, who may have joined or left this group.
 */
function limitedGroupsSql(limitSeqs: string, limitIds: string): string {
  const latest = (column: string): string => `(SELECT ${column} FROM (
      SELECT modified_at, revision FROM groups WHERE organization_id = $1 AND seq = ANY (${limitSeqs})
      UNION ALL SELECT modified_at, revision FROM group_changes WHERE organization_id = $1 AND group_id = ANY (${limitIds})
      UNION ALL (SELECT modified_at, revision FROM visible_users ORDER BY modified_at DESC LIMIT 1)
    ) changes ORDER BY modified_at DESC LIMIT 1)`;
  const ofAttributes = (column: string): string =>
    `(SELECT ${column} FROM group_changes WHERE organization_id = $1 AND group_id = g.id)`;
  // Tokens with different limits are served different members, so the limit is part of the revision.
  const revision = `hashtextextended(concat_ws(' ', ${limitIds}, ${latest('revision')}, ${ofAttributes('revision')}), 0)`;
  return `SELECT ${GROUP_COLUMNS}, greatest(${latest('modified_at')}, ${ofAttributes('modified_at')}) AS modified_at,
    ${revision} & ${Number.MAX_SAFE_INTEGER} AS revision FROM visible_groups g`;
}

/**
 * The groups that a request can see. If `id` is that of a private group, it is included even without
 * `includeVirtualUserGroups`, so that its `meta.location` works.
 */
export function groupScope(parameters: ScimParameters, { groupIds }: Visibility, id?: string): Scope {
  const activeOnly = parameters.flag('excludeInactiveUsers');
  const groupNames = parameters.groupNames('includeVirtualUserGroups');
  const owner = id && ownerOfPrivateGroup(id);

  return {
    type: GROUP,
    groupNames: id === undefined ? groupNames : undefined,
    variant: JSON.stringify([activeOnly, groupIds]),
    relations({ limit, named }, sql, alreadyMatched) {
      const owners = owner ? `u.id = ${sql.add(owner, 'uuid')}` : named && memberOfSql('u.seq', named);
      const stored = limit
        ? limitedGroupsSql(limit, sql.add(groupIds, 'uuid[]'))
        : `SELECT ${GROUP_COLUMNS}, modified_at, revision FROM visible_groups`;
      const privateGroups = `${PRIVATE_GROUPS} WHERE ${alreadyMatched && !owner ? 'true' : `${owners} AND ${HAS_PRIVATE_GROUP}`}`;
      // Ordering both halves lets PostgreSQL merge their first rows for a page, without sorting everything.
      const all = owners ? `(${stored} ORDER BY seq) UNION ALL (${privateGroups} ORDER BY seq)` : stored;
      const users = `(SELECT * FROM visible_users ${activeOnly ? 'WHERE active' : ''})`;
      return `resources AS NOT MATERIALIZED (${all}),
        members AS NOT MATERIALIZED (${membersSql(users, owners !== null, alreadyMatched)})`;
    },
  };
}
