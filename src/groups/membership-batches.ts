import { InvalidInput } from '../platform/errors/domain-errors.js';
import type { Change } from '../organizations/organization-changes.js';
import { listNames, resolveUsers } from '../users/resolve-users.js';
import type { User } from '../users/user.entity.js';
import type { Group } from './group.entity.js';
import { type CheckedTerms, checkTerms } from './membership-rules.js';
import type { Member } from './membership-writes.js';
import type { MembersBody } from './membership.dto.js';

/** Users who get the same end and reason. */
export interface Batch {
  users: Member[];
  terms: CheckedTerms;
}

export interface MemberChanges {
  batches: Batch[];
  remove: User[];
  /** With `extend`: how many of the extended members will be disabled before their membership ends. */
  disabledSooner?: number;
}

/** Checks a request to change a group's members, and finds the people whom it means. It writes nothing. */
export async function readMemberChanges(
  change: Change,
  group: Group,
  body: MembersBody,
): Promise<MemberChanges> {
  const terms = checkTerms(body);
  if (body.extend) return readExtension(change, group, body, terms);

  const { add = [], addEach = [], remove = [] } = body;
  if (terms.expires !== undefined && !body.add && !body.addEach)
    throw new InvalidInput('expires', 'must come with add, addEach or extend, to say whose end it is');
  const lists = { add, remove, ...(body.addEach && { addEach: addEach.map(({ user }) => user) }) };
  const users = await resolveUsers(change.tenant, lists as Required<typeof lists>, change.manager);
  const singles = body.addEach ? users.addEach : [];
  const adding = new Set([...users.add, ...singles]);
  if (adding.size < users.add.length + addEach.length)
    throw new InvalidInput('addEach', 'must not list a user twice, or one who is also in add');
  const both = users.remove.filter((user) => adding.has(user)).map(({ userName }) => userName);
  if (both.length > 0) {
    throw new InvalidInput(
      'remove',
      `must not list users who are also being added. Take them off one of the lists: ${listNames(both)}`,
    );
  }

  const batches = new Map<string, Batch>();
  if (add.length > 0) batches.set(JSON.stringify(terms), { users: users.add, terms });
  for (const [index, entry] of addEach.entries()) {
    const own = { ...terms, ...checkTerms(entry, `addEach[${index}].`) };
    const key = JSON.stringify(own);
    if (!batches.has(key)) batches.set(key, { users: [], terms: own });
    batches.get(key)!.users.push(singles[index]!);
  }
  return { batches: [...batches.values()], remove: users.remove };
}

async function readExtension(
  { manager }: Change,
  group: Group,
  { extend, add, addEach, remove }: MembersBody,
  terms: CheckedTerms,
): Promise<MemberChanges> {
  if (add ?? addEach ?? remove)
    throw new InvalidInput('extend', 'cannot be combined with add, addEach or remove');
  if (!terms.expires) throw new InvalidInput('expires', 'is required to extend memberships');
  const users = await manager.query<(Member & { isDisabledSooner: boolean | null })[]>(
    `SELECT u.seq, u.id, u.user_name AS "userName", u.expires_at < $2 AS "isDisabledSooner"
     FROM memberships m JOIN users u ON u.organization_id = m.organization_id AND u.seq = m.user_seq
     WHERE m.group_seq = $1 AND coalesce(m.expires_at < $2, $3) ORDER BY u.seq`,
    [group.seq, terms.expires, extend === 'all'],
  );
  const disabledSooner = users.filter(({ isDisabledSooner }) => isDisabledSooner).length;
  return { batches: [{ users, terms }], remove: [], disabledSooner };
}
