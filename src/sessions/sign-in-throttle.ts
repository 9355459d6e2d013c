import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { hashToken } from '../platform/access/secret-token.js';
import { Database } from '../platform/database/database.js';
import { TooManyRequests } from '../platform/errors/domain-errors.js';
import { networkOf } from '../platform/http/client-address.js';
import { foldCase } from '../platform/text/fold-case.js';

const WINDOW = '15 minutes';
/** Failures allowed for one account from one address. */
const MAX_FAILURES = 10;
/** Past this many failures for an account, or from an address, only one failure is allowed. */
const ATTACK_THRESHOLD = 100;
/** Uses of the forgotten-password form allowed from one address. */
const MAX_FORGOTTEN_PASSWORDS = 10;

export interface Attempt {
  organization: string | undefined;
  username: string;
  address: string;
}

export const DELETE_OLD_SIGN_IN_ATTEMPTS = 'DELETE FROM sign_in_attempts WHERE expires_at < now()';

/**
 * Limits password guessing, across instances. Only a pair of account and address is ever blocked,
 * so nobody can lock another person out from elsewhere.
 */
@Injectable()
export class SignInThrottle {
  constructor(private readonly database: Database) {}

  /** Counts the attempt before the password is checked, so that parallel guesses are limited too. */
  async countAttempt(attempt: Attempt): Promise<void> {
    const keys = keysOf(attempt);
    const pair = await this.count(keys.pair);
    const refusal = tooMany('failed sign-ins', pair.seconds);
    if (pair.count > MAX_FAILURES) throw refusal;
    const overall = Math.max((await this.count(keys.account)).count, (await this.count(keys.network)).count);
    if (pair.count > 1 && overall > ATTACK_THRESHOLD) throw refusal;
  }

  async recordSuccess(attempt: Attempt): Promise<void> {
    const { manager } = this.database;
    const { pair, account, network } = keysOf(attempt);
    await manager.query('DELETE FROM sign_in_attempts WHERE key = $1', [pair]);
    for (const key of [account, network]) {
      await manager.query('UPDATE sign_in_attempts SET count = count - 1 WHERE key = $1', [key]);
    }
  }

  /** Called when the password changes, because guesses at the old one no longer matter. */
  async resetAttempts(account: Omit<Attempt, 'address'>): Promise<void> {
    await this.database.manager.query('DELETE FROM sign_in_attempts WHERE starts_with(key, $1)', [
      accountKey(account),
    ]);
  }

  /** Someone who guesses codes already has the password, so this limit blocks the account from every address. */
  async countCodeAttempt(accountId: string): Promise<void> {
    const { count, seconds } = await this.count(codeKey(accountId));
    if (count > MAX_FAILURES) throw tooMany('wrong codes', seconds);
  }

  async resetCodeAttempts(accountId: string, manager: EntityManager = this.database.manager): Promise<void> {
    await manager.query('DELETE FROM sign_in_attempts WHERE key = $1', [codeKey(accountId)]);
  }

  async countForgottenPassword(address: string): Promise<void> {
    const { count, seconds } = await this.count(`forgotten ${networkOf(address)}`);
    if (count > MAX_FORGOTTEN_PASSWORDS) throw tooMany('requests', seconds);
  }

  private async count(key: string): Promise<{ count: number; seconds: number }> {
    const [row] = await this.database.manager.query<[{ count: number; seconds: number }]>(
      `INSERT INTO sign_in_attempts AS a VALUES ($1, 1, now() + $2::interval)
       ON CONFLICT (key) DO UPDATE SET
         count = CASE WHEN a.expires_at > now() THEN a.count + 1 ELSE 1 END,
         expires_at = CASE WHEN a.expires_at > now() THEN a.expires_at ELSE excluded.expires_at END
       RETURNING count, ceil(extract(epoch FROM expires_at - now()))::integer AS seconds`,
      [key, WINDOW],
    );
    return row;
  }
}

function tooMany(what: string, seconds: number): TooManyRequests {
  return new TooManyRequests(`Too many ${what}. Try again in ${Math.ceil(seconds / 60)} min.`, seconds);
}

function codeKey(accountId: string): string {
  return `code ${accountId}`;
}

function keysOf(attempt: Attempt): Record<'pair' | 'account' | 'network', string> {
  const account = accountKey(attempt);
  const network = networkOf(attempt.address);
  return { pair: `${account} ${network}`, account, network };
}

/** Hashed, because people sometimes type their password where the name belongs. */
function accountKey({ organization = '', username }: Omit<Attempt, 'address'>): string {
  return hashToken(foldCase(`${organization}/${username}`));
}
