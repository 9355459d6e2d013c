import { createHmac, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { newSecretToken } from '../../platform/access/secret-token.js';
import { Database } from '../../platform/database/database.js';
import { Secrets } from '../../platform/database/secrets.js';
import type { Principal } from '../principal.js';

export const CHALLENGE_LIFETIME_MS = 5 * 60_000;

/** What a challenge may be used for. One that is made for an account stops working when its sessions are ended. */
export type Purpose =
  | { action: 'sign-in' }
  | { action: 'confirm' | 'add'; owner: Principal }
  | { action: 'accept'; owner: Principal; tokenHash: string };

export interface Challenge {
  nonce: string;
  /** For adding a passkey: becomes its `viaSso`. */
  viaSso: boolean;
}

/**
 * Makes and checks the challenges that passkeys sign. Anyone may ask for one, so a challenge is signed instead of
 * stored. Only a challenge that has been answered correctly is recorded, so that no instance accepts it again.
 */
@Injectable()
export class Challenges {
  constructor(
    private readonly database: Database,
    private readonly secrets: Secrets,
  ) {}

  async issue(purpose: Purpose, viaSso: boolean = false): Promise<string> {
    const content = [newSecretToken(), Date.now() + CHALLENGE_LIFETIME_MS, viaSso].join('.');
    return (await this.sign(content, purpose)).toString();
  }

  /** Takes a challenge as the browser returns it. Returns undefined if it has expired or was not made for this purpose. */
  async read(encoded: string, purpose: Purpose): Promise<Challenge | undefined> {
    const given = Buffer.from(encoded, 'base64url');
    const [nonce = '', expiresAt, viaSso] = given.toString().split('.');
    const expected = await this.sign([nonce, expiresAt, viaSso].join('.'), purpose);
    const isOurs = given.length === expected.length && timingSafeEqual(given, expected);
    return isOurs && Number(expiresAt) > Date.now() ? { nonce, viaSso: viaSso === 'true' } : undefined;
  }

  /** Returns false if it was used before. Records are kept well past the lifetime, in case instances' clocks differ. */
  async use({ nonce }: Challenge): Promise<boolean> {
    const inserted = await this.database.manager.query<unknown[]>(
      `WITH expired AS (DELETE FROM used_passkey_challenges WHERE nonce IN (
         SELECT nonce FROM used_passkey_challenges WHERE used_at < now() - interval '1 hour' FOR UPDATE SKIP LOCKED))
       INSERT INTO used_passkey_challenges VALUES ($1) ON CONFLICT DO NOTHING RETURNING nonce`,
      [nonce],
    );
    return inserted.length > 0;
  }

  private async sign(content: string, purpose: Purpose): Promise<Buffer> {
    const owner = 'owner' in purpose && [purpose.owner.accountId, purpose.owner.sessionEpoch];
    const signature = createHmac('sha256', await this.secrets.get('passkey-challenges'))
      .update(JSON.stringify([content, { ...purpose, owner }]))
      .digest('base64url');
    return Buffer.from(`${content}.${signature}`);
  }
}
