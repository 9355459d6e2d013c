import { Any, type EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { isUuid } from '../platform/text/uuid.js';
import { User } from './user.entity.js';

/** A malformed id, an unknown one and another organization's are all the same `NotFound`. */
export async function findUser(tenant: Tenant, id: string, manager: EntityManager): Promise<User> {
  const user = isUuid(id) && (await manager.findOneBy(User, { organizationId: tenant.id, id }));
  if (!user) throw new NotFound('There is no such user.');
  return user;
}

export async function usersBySeq(
  tenant: Tenant,
  seqs: number[],
  manager: EntityManager,
): Promise<Map<number, User>> {
  const users = await manager.findBy(User, { organizationId: tenant.id, seq: Any(seqs) });
  return new Map(users.map((user) => [user.seq, user]));
}

export function userTarget(user: User): { id: string; name: string } {
  return { id: user.id, name: user.userName };
}
