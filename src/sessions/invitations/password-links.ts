import { type EntityManager, MoreThan } from 'typeorm';
import type { Actor } from '../../platform/access/caller.js';
import { hashToken, newSecretToken } from '../../platform/access/secret-token.js';
import { InvalidInput, Unauthenticated } from '../../platform/errors/domain-errors.js';
import type { InvitationView } from '../session.dto.js';
import { type LinkPurpose, PasswordLink } from './password-link.entity.js';

const SETUP_HOURS = 24;
const INVITATION_HOURS = 72;
const RECOVERY_HOURS = 1;
const MAX_OPEN_RECOVERY_LINKS = 3;

/** An expired invitation stays, so that it can be shown as expired. An account has one invitation at most. */
export const DELETE_EXPIRED_LINKS = `DELETE FROM password_links
  WHERE expires_at < now() AND (account_id IS NULL OR purpose = 'recovery')`;

const inHours = (hours: number): Date => new Date(Date.now() + hours * 3_600_000);

export async function issueSetupLink(manager: EntityManager): Promise<string> {
  const token = newSecretToken();
  await manager.insert(PasswordLink, { tokenHash: hashToken(token), expiresAt: inHours(SETUP_HOURS) });
  return token;
}

/** Replaces each account's links. The token follows the #, which browsers do not send, so it stays out of logs. */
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

/** Notes that the accounts' new invitations are to be mailed. The audit record of the invitation then queues the mail. */
export async function markForMailing(accountIds: string[], manager: EntityManager): Promise<void> {
  await manager.query(
    `UPDATE password_links l SET mailed_to = u.email FROM accounts a JOIN users u ON u.id = a.user_id
     WHERE a.id = l.account_id AND l.account_id = ANY ($1)`,
    [accountIds],
  );
}

/**
 * Anyone can ask for this link, so it leaves the account's other links as they are. It has no usable token until it is
 * mailed. Returns undefined if the account has enough open links already.
 */
export async function issueRecoveryLink(
  accountId: string,
  mailedTo: string,
  manager: EntityManager,
): Promise<Pick<PasswordLink, 'tokenHash' | 'expiresAt'> | undefined> {
  // Not the account's own lock: waiting for that would show that the account exists.
  await manager.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [accountId]);
  const link = { accountId, mailedTo, purpose: 'recovery' } as const;
  const open = await manager.countBy(PasswordLink, { ...link, expiresAt: MoreThan(new Date()) });
  if (open >= MAX_OPEN_RECOVERY_LINKS) return undefined;
  const issued = { tokenHash: hashToken(newSecretToken()), expiresAt: inHours(RECOVERY_HOURS) };
  await manager.insert(PasswordLink, { ...link, ...issued });
  return issued;
}

/** Returns a token for the mail that is about to be sent, or undefined if the link is no longer valid. */
export async function issueMailedToken(
  tokenHash: string,
  manager: EntityManager,
): Promise<string | undefined> {
  const token = newSecretToken();
  const { affected } = await manager.update(
    PasswordLink,
    { tokenHash, expiresAt: MoreThan(new Date()) },
    { mailedTokenHash: hashToken(token) },
  );
  return affected ? token : undefined;
}

/**
 * Selects each account `a`, with the `status` of its invitation. Someone who has accepted once stays `accepted`
 * while a later link, such as one for a forgotten password, is open.
 */
export function invitationStatusSql(acceptedSql: string): string {
  return `SELECT a.*, CASE WHEN ${acceptedSql} THEN 'accepted' WHEN l.expires_at > now() THEN 'pending'
      WHEN l.expires_at IS NOT NULL THEN 'expired' ELSE 'none' END AS status
    FROM accounts a LEFT JOIN password_links l ON l.account_id = a.id AND l.purpose = 'invitation'`;
}

export function invalidLink(): InvalidInput {
  return new InvalidInput('token', 'is not valid: the link has been used, has expired or was copied in part');
}

export async function findValidLink(
  tokenHash: string,
  manager: EntityManager,
  purpose: LinkPurpose = 'invitation',
): Promise<PasswordLink> {
  const link = await manager
    .createQueryBuilder(PasswordLink, 'l')
    .where(
      `l.purpose = :purpose AND (l.token_hash = :tokenHash OR l.mailed_token_hash = :tokenHash AND l.mailed_to = (
         SELECT u.email FROM accounts a JOIN users u ON u.id = a.user_id WHERE a.id = l.account_id))`,
      { purpose, tokenHash },
    )
    .getOne();
  if (!link || link.expiresAt.getTime() <= Date.now()) throw invalidLink();
  return link;
}
