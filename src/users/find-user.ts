import { Any, type EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import type { Candidate } from '../platform/access/name-lookup.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { isUuid } from '../platform/text/uuid.js';
import { BY_ID, byColumn, lookUpNames } from './look-up-names.js';
import { User } from './user.entity.js';

/** Throws the same `NotFound` whether the id is malformed, unknown or another organization's. */
export async function findUser(tenant: Tenant, id: string, manager: EntityManager): Promise<User> {
  const user = isUuid(id) && (await manager.findOneBy(User, { organizationId: tenant.id, id }));
  if (!user) throw new NotFound('There is no such user.');
  return user;
}

/** The first step that finds anyone decides. A userName and a POSIX name are both login names, so neither wins. */
const LOOKUP_STEPS = [
  [BY_ID],
  [byColumn('user_name'), byColumn('posix_name')],
  [byColumn('email')],
  [byColumn('display_name')],
];

/** Everyone whom an id or a name can mean, in a URL or a command. */
export async function usersNamed(tenant: Tenant, text: string, manager: EntityManager): Promise<Candidate[]> {
  for (const step of LOOKUP_STEPS) {
    const seqs: number[] = [];
    for (const lookup of step)
      seqs.push(...((await lookUpNames(tenant, [text], [lookup], manager)).get(text) ?? []));
    if (seqs.length > 0) return [...(await usersBySeq(tenant, seqs, manager)).values()].map(userTarget);
  }
  return [];
}

export async function usersBySeq(
  tenant: Tenant,
  seqs: number[],
  manager: EntityManager,
): Promise<Map<number, User>> {
  const users = await manager.findBy(User, { organizationId: tenant.id, seq: Any(seqs) });
  return new Map(users.map((user) => [user.seq, user]));
}

/** The user as the target of an audit record. */
export function userTarget(user: User): { id: string; name: string } {
  return { id: user.id, name: user.userName };
}
