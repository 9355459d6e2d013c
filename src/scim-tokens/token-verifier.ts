import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../organizations/directory-version.js';
import { hashToken } from '../platform/access/secret-token.js';
import { ReadPool } from '../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../platform/database/schema-state.js';
import { Unavailable } from '../platform/errors/domain-errors.js';
import { TOKEN_PREFIX } from './scim-token.entity.js';
import type { Visibility } from './visibility.js';

/** What a token opens, and the version of the directory behind it at this moment. */
export interface ScimGrant extends Visibility {
  tokenId: string;
  version: DirectoryVersion;
  enabled: boolean;
  expired: boolean;
}

interface Row extends Omit<ScimGrant, 'tenant' | 'version'> {
  version: DirectoryVersion | null;
  id: number;
  name: string | null;
}

// It gives a row for an unknown token too: in mid-restore, that is no reason to say that the token is bad.
const VERIFY_SQL = `SELECT ${DIRECTORY_VERSION_SQL} AS version, o.id, o.name, o.scim_enabled AS enabled,
    t.id AS "tokenId", t.group_ids AS "groupIds", (t.expires_at <= now()) IS TRUE AS expired
  FROM (SELECT) always
  LEFT JOIN (scim_tokens t JOIN organizations o ON o.id = t.organization_id) ON t.token_hash = $1`;

@Injectable()
export class TokenVerifier {
  constructor(private readonly pool: ReadPool) {}

  /** Asks the database every time: that is what makes a revocation, and a change, hold at once everywhere. */
  async verify(organization: string, token: string): Promise<ScimGrant | undefined> {
    if (!token.startsWith(TOKEN_PREFIX)) return undefined;
    const [row] = await this.pool.prepared<Row>('verify token', VERIFY_SQL, [hashToken(token)]);
    const { version, id, name, ...grant } = row!;
    if (version === null) throw new Unavailable(SCHEMA_NOT_WHOLE);
    if (name !== organization) return undefined;
    return { ...grant, tenant: { id, name }, version };
  }
}
