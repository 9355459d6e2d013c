import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { whereWords } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { IdParameter } from '../platform/http/id-parameter.js';
import { BooleanParameter, ChoiceParameter, ListQuery, TextParameter } from '../platform/http/list-query.js';
import { checkTime } from '../platform/text/time-rules.js';
import { isUuid } from '../platform/text/uuid.js';
import { INVITATION_STATUSES, type InvitationStatus, type Inviter } from './invitations.js';
import { filterByMembership, MEMBERSHIP_ENDS, type MembershipFilter } from './membership-filter.js';
import { type Role, ROLES, User } from './user.entity.js';

/** The first lines of the column `search_text`, which a trigger fills in. */
const SEARCH_TEXT_LINES = ['displayName', 'givenName', 'familyName', 'email', 'userName'] as const;

/** SQL for a field of the user `u` without accents or letter case, or null if the field is empty. */
export function searchField(field: (typeof SEARCH_TEXT_LINES)[number]): string {
  return `nullif(split_part(u.search_text, chr(10), ${SEARCH_TEXT_LINES.indexOf(field) + 1}), '')`;
}

const SORTS = {
  userName: 'fold_case(u.user_name)',
  displayName: searchField('displayName'),
  givenName: searchField('givenName'),
  familyName: searchField('familyName'),
  email: searchField('email'),
  posixName: 'fold_case(u.posix_name)',
  uid: 'u.uid',
  role: 'u.role',
  active: 'u.active',
  expires: 'u.expires_at',
  membershipExpires: 'm.expires_at',
  created: 'u.seq',
  lastModified: 'u.modified_at',
};
type SortKey = keyof typeof SORTS;
export type UserSort = SortKey | `-${SortKey}`;

/** These values are unique, indexed and never null, so sorting by them needs no second key. */
const UNIQUE_SORTS: SortKey[] = ['userName', 'posixName', 'uid', 'created'];

const END_DATES = {
  upcoming: 'u.expires_at > now()',
  passed: 'u.expires_at <= now()',
  never: 'u.expires_at IS NULL',
};

/** Matches `SHA256:…` anywhere in the text, as in a line of sshd's log, or a whole fingerprint without that prefix. */
const FINGERPRINT = /\bSHA256:([a-z0-9+/]+)|^\s*([a-z0-9+/]{43})=?\s*$/i;

export class UserQuery extends ListQuery {
  @BooleanParameter() active?: boolean;
  @ChoiceParameter(ROLES) role?: Role;
  @BooleanParameter('Whether they have an SSH key') hasKeys?: boolean;
  @ChoiceParameter(Object.keys(END_DATES), 'Their end date') expires?: keyof typeof END_DATES;
  @TextParameter('Only users whose end date is before this ISO 8601 time') expiresBefore?: string;
  @ChoiceParameter([...INVITATION_STATUSES, 'unaccepted']) invitation?: InvitationStatus | 'unaccepted';
  @IdParameter('group', 'A group that they are in') group?: string;
  @ChoiceParameter(MEMBERSHIP_ENDS, 'Whether their membership of that group has an end')
  membershipExpires?: MembershipFilter['membershipExpires'];
  @TextParameter('Only users whose membership of that group ends before this ISO 8601 time')
  membershipExpiresBefore?: string;

  @ChoiceParameter(
    Object.keys(SORTS).flatMap((key) => [key, `-${key}`]),
    'userName by default. A minus sign reverses the order',
  )
  sort?: UserSort;
}

/** Limits a list to the members of the group with this `seq`. The membership filters then refer to that group. */
export interface MembersOf {
  membersOf?: number;
}

/** Builds the sorted query for the users that pass every filter. The table's alias is `u`. */
export async function queryUsers(
  tenant: Tenant,
  filter: Partial<UserQuery> & MembersOf,
  { statusSql }: Inviter,
  manager: EntityManager,
): Promise<SelectQueryBuilder<User>> {
  const { search, active, role, hasKeys, expires, expiresBefore, invitation } = filter;
  const query = manager.createQueryBuilder(User, 'u').where({ organizationId: tenant.id });
  if (search) applySearch(query, search);
  if (active !== undefined) query.andWhere({ active });
  if (role) query.andWhere({ role });
  if (hasKeys !== undefined) {
    // With DISTINCT, PostgreSQL chooses a merge join, which is faster than hashing every key.
    const keyOwners = 'SELECT DISTINCT user_seq FROM ssh_keys WHERE organization_id = :tenant';
    query.andWhere(`${hasKeys ? '' : 'NOT'} EXISTS (SELECT FROM (${keyOwners}) k WHERE k.user_seq = u.seq)`, {
      tenant: tenant.id,
    });
  }
  if (expires) query.andWhere(END_DATES[expires]);
  if (expiresBefore !== undefined) {
    query.andWhere('u.expires_at < :before', { before: checkTime('expiresBefore', expiresBefore) });
  }
  if (invitation) query.andWhere(invitationFilterSql(invitation, statusSql));
  await applyGroups(query, filter, manager);
  return applySort(query, filter);
}

/** Keeps the members of the given groups, and joins their memberships of the first one under the alias `m`. */
async function applyGroups(
  query: SelectQueryBuilder<User>,
  filter: Partial<UserQuery> & MembersOf,
  manager: EntityManager,
): Promise<void> {
  const { group, membersOf, membershipExpires, membershipExpiresBefore, sort } = filter;
  const seqs: (number | null)[] = membersOf === undefined ? [] : [membersOf];
  if (group !== undefined) {
    if (!isUuid(group)) throw new InvalidInput('group', "must be a group's id or name");
    // Look the group up first, so that PostgreSQL can plan the list for this group's size.
    const [found] = await manager.query<{ seq: number }[]>('SELECT seq FROM groups WHERE id = $1', [group]);
    seqs.push(found?.seq ?? null);
  }
  const [first, second] = seqs;
  if (first === undefined) {
    if (membershipExpires || membershipExpiresBefore !== undefined || sort?.endsWith('membershipExpires'))
      throw new InvalidInput('group', "is required to filter or sort by a membership's end");
    return;
  }
  query.innerJoin('memberships', 'm', 'm.user_seq = u.seq AND m.group_seq = :first', { first });
  filterByMembership(query, filter);
  if (second !== undefined)
    query.andWhere('u.seq IN (SELECT user_seq FROM memberships WHERE group_seq = :second)', { second });
}

/** NOT IN and OFFSET 0 make PostgreSQL expect many rows and choose a hash join, which is the fast plan here. */
function invitationFilterSql(wanted: NonNullable<UserQuery['invitation']>, statusSql: string): string {
  const isWanted = (status: string): boolean =>
    wanted === 'unaccepted' ? status !== 'accepted' : status === wanted;
  // A user without a row has the status none. So if none is wanted, find the users who have no unwanted status.
  const treatedLikeNone = INVITATION_STATUSES.filter((status) => isWanted(status) === isWanted('none'));
  return `${isWanted('none') ? 'NOT' : ''} EXISTS (SELECT FROM (${statusSql} OFFSET 0) i
    WHERE i.user_id = u.id AND i.status NOT IN ('${treatedLikeNone.join("', '")}'))`;
}

function applySearch(query: SelectQueryBuilder<User>, search: string): void {
  const [, prefixed, bare] = FINGERPRINT.exec(search) ?? [];
  if (!prefixed && !bare) return whereWords(query, 'u.search_text', search);
  const keyOwners = `SELECT user_seq FROM ssh_keys WHERE key_fingerprint(line) COLLATE "C" BETWEEN :start AND :start || '~'`;
  const start = prefixed ?? bare;
  if (prefixed) query.andWhere(`u.seq = ANY (ARRAY(${keyOwners}))`, { start });
  else
    query.andWhere(`(u.seq = ANY (ARRAY(${keyOwners})) OR strpos(u.search_text, lower(:start)) > 0)`, {
      start,
    });
}

function applySort(
  query: SelectQueryBuilder<User>,
  { sort = 'userName', search, invitation }: Partial<UserQuery>,
): SelectQueryBuilder<User> {
  const key = sort.replace('-', '') as SortKey;
  const direction = key === sort ? 'ASC' : 'DESC';
  if (!UNIQUE_SORTS.includes(key))
    return query.orderBy(SORTS[key], direction, 'NULLS LAST').addOrderBy('u.seq', direction);
  // When few users match, reading the index in order is several times slower than scanning the table.
  // Asking for nulls at the end where the index does not have them stops PostgreSQL from using it.
  const nullsAgainstIndex = direction === 'ASC' ? 'NULLS FIRST' : 'NULLS LAST';
  return query.orderBy(SORTS[key], direction, search || invitation ? nullsAgainstIndex : undefined);
}
