import { Injectable } from '@nestjs/common';
import { hashToken } from '../platform/access/secret-token.js';
import { ReadPool } from '../platform/database/read-pool.js';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../organizations/directory-version.js';
import { TOKEN_PREFIX } from './scim-token.entity.js';
import type { Visibility } from './visibility.js';

/** What a valid token opens, and how new the directory behind it is at this moment. */
export interface ScimGrant extends DirectoryVersion, Visibility {
  tokenId: string;
  enabled: boolean;
}

interface Row extends DirectoryVersion {
  tokenId: string;
  id: number;
  name: string;
  enabled: boolean;
  groupIds: string[] | null;
  useRecorded: boolean | null;
}

const USE_RECORDED = `last_used_at > now() - interval '1 minute'`;

@Injectable()
export class TokenVerifier {
  constructor(private readonly pool: ReadPool) {}

  /** Asks the database every time: that is what makes a revocation, and a change, hold at once everywhere. */
  async verify(organization: string, token: string): Promise<ScimGrant | undefined> {
    if (!token.startsWith(TOKEN_PREFIX)) return undefined;
    const [row] = await this.pool.prepared<Row>(
      'verify token',
      `SELECT t.id AS "tokenId", o.id, o.name, o.scim_enabled AS enabled, ${USE_RECORDED} AS "useRecorded",
         t.group_ids AS "groupIds", ${DIRECTORY_VERSION_SQL}
       FROM scim_tokens t JOIN organizations o ON o.id = t.organization_id
       WHERE t.token_hash = $1 AND (t.expires_at IS NULL OR t.expires_at > now())`,
      [hashToken(token)],
    );
    if (!row || row.name !== organization) return undefined;
    const { tokenId, id, name, enabled, groupIds, version, history } = row;
    if (!row.useRecorded) await this.recordUse(tokenId);
    return { tokenId, tenant: { id, name }, enabled, groupIds, version, history };
  }

  private async recordUse(tokenId: string): Promise<void> {
    const sql = `UPDATE scim_tokens SET last_used_at = now() WHERE id = $1 AND (${USE_RECORDED}) IS NOT TRUE`;
    // A database that cannot write just now can still be read.
    await this.pool.query(sql, [tokenId]).catch(() => undefined);
  }
}
