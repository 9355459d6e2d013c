import type { EntityManager } from 'typeorm';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { PasswordLink } from './password-link.entity.js';

export interface IssuedLink {
  token: string;
  expiresAt: Date;
}

export async function issueLink(
  accountId: string | null,
  hours: number,
  manager: EntityManager,
): Promise<IssuedLink> {
  const token = newSecretToken();
  const expiresAt = new Date(Date.now() + hours * 3_600_000);
  await manager.insert(PasswordLink, { tokenHash: hashToken(token), accountId, expiresAt });
  return { token, expiresAt };
}

export function deadLink(): InvalidInput {
  return new InvalidInput('token', 'is not valid: the link has been used, has expired or was copied in part');
}

/** Inside a transaction the link is locked, so that of two requests that use it, one fails. */
export async function findLink(token: string, manager: EntityManager): Promise<PasswordLink> {
  const link = await manager.findOne(PasswordLink, {
    where: { tokenHash: hashToken(token) },
    lock: manager.queryRunner?.isTransactionActive ? { mode: 'pessimistic_write' } : undefined,
  });
  if (!link || link.expiresAt.getTime() <= Date.now()) throw deadLink();
  return link;
}
