import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { whereWords } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { BooleanParameter, ChoiceParameter, ListQuery, TextParameter } from '../platform/http/list-query.js';
import { checkTime } from '../platform/text/time-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { INVITATION_STATUSES, type InvitationStatus, type Inviter } from './invitations.js';
import { type Role, ROLES, User } from './user.entity.js';

/** A line of the search text, which holds these fields without accents. */
const folded = (line: number): string => `nullif(split_part(u.search_text, chr(10), ${line}), '')`;

const SORTS = {
  userName: 'fold_case(u.user_name)',
  displayName: folded(1),
  givenName: folded(2),
  familyName: folded(3),
  email: folded(4),
  posixName: 'fold_case(u.posix_name)',
  uid: 'u.uid',
  role: 'u.role',
  active: 'u.active',
  expires: 'u.expires_at',
  created: 'u.seq',
  lastModified: 'u.modified_at',
};
type SortKey = keyof typeof SORTS;
export type UserSort = SortKey | `-${SortKey}`;

/** These have an index, and need neither a tie-break nor a place for empty values. */
const UNIQUE_SORTS: SortKey[] = ['userName', 'posixName', 'uid', 'created'];

const END_DATES = {
  upcoming: 'u.expires_at > now()',
  passed: 'u.expires_at <= now()',
  never: 'u.expires_at IS NULL',
};

/** The start of a fingerprint anywhere in the text, as in a line of sshd's log, or a whole one alone. */
const FINGERPRINT = /\bSHA256:([a-z0-9+/]+)|^\s*([a-z0-9+/]{43})=?\s*$/i;

export class UserQuery extends ListQuery {
  @BooleanParameter() active?: boolean;
  @ChoiceParameter(ROLES) role?: Role;
  @BooleanParameter('Whether they have an SSH key') hasKeys?: boolean;
  @ChoiceParameter(Object.keys(END_DATES), 'Their end date') expires?: keyof typeof END_DATES;
  @TextParameter('An ISO 8601 time before which their end date lies') expiresBefore?: string;
  @ChoiceParameter([...INVITATION_STATUSES, 'unaccepted']) invitation?: InvitationStatus | 'unaccepted';
  @TextParameter('The id of a group that they are in') group?: string;

  @ChoiceParameter(
    Object.keys(SORTS).flatMap((key) => [key, `-${key}`]),
    'userName by default. A minus sign reverses the order',
  )
  sort?: UserSort;
}

/** The organization's users that pass every filter, in order. Their alias is `u`. */
export async function queryUsers(
  tenant: Tenant,
  filter: Partial<UserQuery>,
  { statusSql }: Inviter,
  manager: EntityManager,
): Promise<SelectQueryBuilder<User>> {
  const { search, active, role, hasKeys, expires, expiresBefore, invitation, group } = filter;
  const query = manager.createQueryBuilder(User, 'u').where({ organizationId: tenant.id });
  if (search) whereFound(query, search);
  if (active !== undefined) query.andWhere({ active });
  if (role) query.andWhere({ role });
  if (hasKeys !== undefined) {
    // Made distinct first, which the planner then merges with the users rather than hashing every key.
    const keyed = 'SELECT DISTINCT user_seq FROM ssh_keys WHERE organization_id = :tenant';
    query.andWhere(`${hasKeys ? '' : 'NOT'} EXISTS (SELECT FROM (${keyed}) k WHERE k.user_seq = u.seq)`, {
      tenant: tenant.id,
    });
  }
  if (expires) query.andWhere(END_DATES[expires]);
  if (expiresBefore !== undefined) {
    query.andWhere('u.expires_at < :before', { before: checkTime('expiresBefore', expiresBefore) });
  }
  if (invitation) query.andWhere(invitedSql(invitation, statusSql));
  if (group !== undefined) {
    if (!isUuid(group)) throw new InvalidInput('group', "must be a group's id");
    // Read first, so that the list is planned for the size of this very group.
    const [{ seq } = { seq: null }] = await manager.query<{ seq: number }[]>(
      'SELECT seq FROM groups WHERE id = $1',
      [group],
    );
    query.andWhere('u.seq IN (SELECT user_seq FROM memberships WHERE group_seq = :group)', { group: seq });
  }
  return inOrder(query, filter);
}

/** Worded with NOT IN and OFFSET 0, which lead the planner to expect many accounts and join them by hash. */
function invitedSql(wanted: NonNullable<UserQuery['invitation']>, statusSql: string): string {
  const fits = (status: string): boolean =>
    wanted === 'unaccepted' ? status !== 'accepted' : status === wanted;
  // Users without a row have the status none, so those on its side are found by ruling out the others.
  const besideNone = INVITATION_STATUSES.filter((status) => fits(status) === fits('none'));
  return `${fits('none') ? 'NOT' : ''} EXISTS (SELECT FROM (${statusSql} OFFSET 0) i
    WHERE i.user_id = u.id AND i.status NOT IN ('${besideNone.join("', '")}'))`;
}

function whereFound(query: SelectQueryBuilder<User>, search: string): void {
  const [, prefixed, bare] = FINGERPRINT.exec(search) ?? [];
  if (!prefixed && !bare) return whereWords(query, 'u.search_text', search);
  const keyed = `SELECT user_seq FROM ssh_keys WHERE key_fingerprint(line) COLLATE "C" BETWEEN :start AND :start || '~'`;
  const start = prefixed ?? bare;
  if (prefixed) query.andWhere(`u.seq = ANY (ARRAY(${keyed}))`, { start });
  else
    query.andWhere(`(u.seq = ANY (ARRAY(${keyed})) OR strpos(u.search_text, lower(:start)) > 0)`, { start });
}

function inOrder(
  query: SelectQueryBuilder<User>,
  { sort = 'userName', search, invitation }: Partial<UserQuery>,
): SelectQueryBuilder<User> {
  const key = sort.replace('-', '') as SortKey;
  const direction = key === sort ? 'ASC' : 'DESC';
  if (!UNIQUE_SORTS.includes(key))
    return query.orderBy(SORTS[key], direction, 'NULLS LAST').addOrderBy('u.seq', direction);
  // Walking an index for a rare match takes several times as long as a scan. This order of nulls rules the index out.
  const unindexed = direction === 'ASC' ? 'NULLS FIRST' : 'NULLS LAST';
  return query.orderBy(SORTS[key], direction, search || invitation ? unindexed : undefined);
}
