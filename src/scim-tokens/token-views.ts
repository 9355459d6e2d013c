import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL } from '../organizations/directory-version.js';
import { Database } from '../platform/database/database.js';
import type { SyncView, TokenView } from './scim-token.dto.js';
import type { ScimToken } from './scim-token.entity.js';
import { inUse, isOverdue, type Sync } from './sync-history.js';

interface Surroundings {
  version: string;
  groupNames: string[];
}

/** Tokens with their health, as the API and the metrics show them. */
@Injectable()
export class TokenViews {
  constructor(private readonly database: Database) {}

  /** Leaves out a token that was revoked since it was read. */
  async of(tokens: ScimToken[]): Promise<TokenView[]> {
    const rows = await this.database.manager.query<(Surroundings & { id: string })[]>(
      `SELECT t.id, ${DIRECTORY_VERSION_SQL} AS version, ARRAY(
         SELECT display_name FROM groups WHERE organization_id = o.id AND id = ANY (t.group_ids) ORDER BY 1) AS "groupNames"
       FROM scim_tokens t JOIN organizations o ON o.id = t.organization_id WHERE t.id = ANY ($1)`,
      [tokens.map(({ id }) => id)],
    );
    const byId = new Map(rows.map((row) => [row.id, row]));
    return tokens.filter(({ id }) => byId.has(id)).map((token) => view(token, byId.get(token.id)!));
  }
}

function view(token: ScimToken, { version, groupNames }: Surroundings): TokenView {
  const { id, name, keyHint, groupIds, lastError } = token;
  const [last, ...others] = inUse(token.syncs);
  return {
    id,
    name,
    created: token.createdAt.toISOString(),
    expiration: token.expiresAt?.toISOString(),
    keyHint,
    lastUsedAt: token.lastUsedAt?.toISOString(),
    ...(groupIds && { groups: groupIds, groupNames }),
    ...(last && { lastSync: syncView(last), upToDate: last.version === version, overdue: isOverdue(last) }),
    ...(others.length > 0 && { otherSyncs: others.map(syncView) }),
    ...(lastError && { lastError: { ...lastError, at: new Date(lastError.at).toISOString() } }),
  };
}

function syncView({ at, users, address, groups, sudoGroups }: Sync): SyncView {
  return { at: new Date(at).toISOString(), users, address, groups, sudoGroups };
}
