import { isIP } from 'node:net';
import type { Request } from 'express';
import pg from 'pg';
import type { Settings } from '../../platform/config/settings.js';
import { Conflict } from '../../platform/errors/domain-errors.js';
import { originOf } from '../../platform/http/origin.js';

/** This server as a passkey sees it. WebAuthn calls `host` the RP ID. */
export interface RelyingParty {
  origin: string;
  host: string;
}

/** Throws if browsers do not allow passkeys at this server's address. */
export function relyingPartyOf(request: Request, settings: Settings): RelyingParty {
  const address = originOf(request, settings);
  const refusal = (reason: string): Conflict =>
    new Conflict(
      'address',
      `Passkeys do not work at ${address}, because ${reason}. Serve Rollcall over HTTPS under a host name, ` +
        'and set PUBLIC_URL to that address. For a trial, http://localhost works too.',
    );
  if (!URL.canParse(address)) throw refusal('it is not a valid address');
  const { origin, hostname, protocol } = new URL(address);
  if (isIP(hostname) || hostname.startsWith('[')) throw refusal('it is an IP address');
  if (protocol !== 'https:' && !/(^|\.)localhost$/.test(hostname)) throw refusal('it is plain HTTP');
  return { origin, host: hostname };
}

/**
 * An SQL condition: the account whose id this expression gives has a passkey. With `publicUrl`, only passkeys for its
 * host name count. The request's own host name is never used for this, because its sender chooses it.
 */
export function hasPasskeySql(accountIdSql: string, publicUrl?: string): string {
  const forHost = publicUrl ? `AND pk.host = ${pg.escapeLiteral(new URL(publicUrl).hostname)}` : '';
  return `EXISTS (SELECT FROM passkeys pk WHERE pk.account_id = ${accountIdSql} ${forHost})`;
}
