import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../organizations/directory-version.js';
import { hashToken } from '../platform/access/secret-token.js';
import { ReadPool } from '../platform/database/read-pool.js';
import { SCHEMA_NOT_WHOLE } from '../platform/database/schema-state.js';
import { Unavailable } from '../platform/errors/domain-errors.js';
import { TOKEN_PREFIX } from './scim-token.entity.js';
import type { Visibility } from './visibility.js';

/** What a token gives access to, and the directory's version when the token was checked. */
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

// Returns a row even for an unknown token. While a dump is being restored the token may be missing only for now,
// and the row's null version tells us to answer 503 rather than 401.
const VERIFY_SQL = `SELECT ${DIRECTORY_VERSION_SQL} AS version, o.id, o.name, o.scim_enabled AS enabled,
    t.id AS "tokenId", t.group_ids AS "groupIds", (t.expires_at <= now()) IS TRUE AS expired
  FROM (SELECT) always
  LEFT JOIN (scim_tokens t JOIN organizations o ON o.id = t.organization_id) ON t.token_hash = $1`;

@Injectable()
export class TokenVerifier {
  constructor(private readonly pool: ReadPool) {}

  /** Queries the database on every request, so that a revocation or a change takes effect on all instances at once. */
  async verify(organization: string, token: string): Promise<ScimGrant | undefined> {
    if (!token.startsWith(TOKEN_PREFIX)) return undefined;
    const [row] = await this.pool.prepared<Row>('verify token', VERIFY_SQL, [hashToken(token)]);
    const { version, id, name, ...grant } = row!;
    if (version === null) throw new Unavailable(SCHEMA_NOT_WHOLE);
    if (name !== organization) return undefined;
    return { ...grant, tenant: { id, name }, version };
  }
}
