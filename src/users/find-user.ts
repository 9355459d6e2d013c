import { Any, type EntityManager } from 'typeorm';
import type { Tenant } from '../platform/access/caller.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { isUuid } from '../platform/text/uuid.js';
import { User } from './user.entity.js';

/** Throws the same `NotFound` whether the id is malformed, unknown or another organization's. */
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

/** The user as the target of an audit record. */
export function userTarget(user: User): { id: string; name: string } {
  return { id: user.id, name: user.userName };
}
