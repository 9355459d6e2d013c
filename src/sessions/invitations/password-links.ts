import type { EntityManager } from 'typeorm';
import type { Actor } from '../../platform/access/caller.js';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { InvalidInput, Unauthenticated } from '../../platform/errors/domain-errors.js';
import type { InvitationView } from '../session.dto.js';
import { PasswordLink } from './password-link.entity.js';

const SETUP_HOURS = 24;
const INVITATION_HOURS = 72;

const inHours = (hours: number): Date => new Date(Date.now() + hours * 3_600_000);

export async function issueSetupLink(manager: EntityManager): Promise<string> {
  const token = newSecretToken();
  await manager.insert(PasswordLink, { tokenHash: hashToken(token), expiresAt: inHours(SETUP_HOURS) });
  return token;
}

/** Replaces each account's link. The token follows the #, which browsers do not send, so it stays out of logs. */
export async function issueInvitations(
  accountIds: string[],
  issuer: Actor,
  origin: string,
  manager: EntityManager,
): Promise<InvitationView[]> {
  if (issuer.apiKey) {
    // The links refer to the key. Lock it, so that it cannot be deleted before they are inserted.
    const held = await manager.query<unknown[]>('SELECT FROM api_keys WHERE id = $1 FOR KEY SHARE', [
      issuer.apiKey.id,
    ]);
    if (held.length === 0) throw new Unauthenticated('This API key has been revoked.');
  }
  const tokens = accountIds.map(newSecretToken);
  const expiresAt = inHours(INVITATION_HOURS);
  await manager.query(
    `WITH replaced AS (DELETE FROM password_links WHERE account_id = ANY ($1))
     INSERT INTO password_links (account_id, token_hash, expires_at, issuer_id, api_key_id)
     SELECT link.*, $3, (SELECT id FROM accounts WHERE id = $4 OR user_id = $4), $5
     FROM unnest($1::uuid[], $2::text[]) link`,
    [accountIds, tokens.map(hashToken), expiresAt, issuer.id, issuer.apiKey?.id],
  );
  return tokens.map((token) => ({
    url: `${origin}/invitation#${token}`,
    expiration: expiresAt.toISOString(),
  }));
}

/**
 * Selects each account `a`, with the `status` of its invitation. Someone who has accepted once stays `accepted`
 * while a later link, such as one for a forgotten password, is open.
 */
export function invitationStatusSql(acceptedSql: string): string {
  return `SELECT a.*, CASE WHEN ${acceptedSql} THEN 'accepted' WHEN l.expires_at > now() THEN 'pending'
      WHEN l.expires_at IS NOT NULL THEN 'expired' ELSE 'none' END AS status
    FROM accounts a LEFT JOIN password_links l ON l.account_id = a.id`;
}

export function invalidLink(): InvalidInput {
  return new InvalidInput('token', 'is not valid: the link has been used, has expired or was copied in part');
}

export async function findValidLink(tokenHash: string, manager: EntityManager): Promise<PasswordLink> {
  const link = await manager.findOneBy(PasswordLink, { tokenHash });
  if (!link || link.expiresAt.getTime() <= Date.now()) throw invalidLink();
  return link;
}
