import { Injectable } from '@nestjs/common';
import { DIRECTORY_VERSION_SQL } from '../organizations/directory-version.js';
import { Database } from '../platform/database/database.js';
import type { SyncView, TokenView } from './scim-token.dto.js';
import type { ScimToken } from './scim-token.entity.js';
import { inUse, isOverdue, isRecurring, type Sync } from './sync-history.js';

/** What the directory says about a token now. */
interface DirectoryFacts {
  id: string;
  version: string;
  /** The names of the groups that the token is limited to. */
  groupNames: string[];
  unknownGroups: string[];
}

const FACTS_SQL = `SELECT t.id, ${DIRECTORY_VERSION_SQL} AS version,
    ARRAY(SELECT display_name FROM groups WHERE organization_id = o.id AND id = ANY (t.group_ids) ORDER BY 1) AS "groupNames",
    ARRAY(SELECT DISTINCT asked.name FROM unnest(given.names, groups_named(o.id, given.names)) asked (name, seq)
      WHERE asked.seq IS NULL ORDER BY 1) AS "unknownGroups"
  FROM jsonb_to_recordset($1) given (id uuid, names text[])
  JOIN scim_tokens t ON t.id = given.id JOIN organizations o ON o.id = t.organization_id`;

/** Describes tokens and their health for the API and the metrics. */
@Injectable()
export class TokenViews {
  constructor(private readonly database: Database) {}

  /** Leaves out a token that was revoked after it was read. */
  async of(tokens: ScimToken[]): Promise<TokenView[]> {
    const askedFor = tokens.map((token) => ({
      id: token.id,
      names: syncsToCheck(token).flatMap(({ groups = [], sudoGroups = [] }) => [...groups, ...sudoGroups]),
    }));
    const rows = await this.database.manager.query<DirectoryFacts[]>(FACTS_SQL, [JSON.stringify(askedFor)]);
    const byId = new Map(rows.map((row) => [row.id, row]));
    return tokens.filter(({ id }) => byId.has(id)).map((token) => tokenView(token, byId.get(token.id)!));
  }
}

/** The last sync, and the others that still recur. A mistake that was made once stops counting at the next sync. */
function syncsToCheck({ syncs }: ScimToken): Sync[] {
  return syncs.filter((sync, index) => index === 0 || (isRecurring(sync) && !isOverdue(sync)));
}

function warningsFor(token: ScimToken, unknownGroups: string[]): string[] {
  const warnings = [];
  if (unknownGroups.length > 0) {
    const what = unknownGroups.length === 1 ? 'a group that does not exist' : 'groups that do not exist';
    warnings.push(`It asks for ${what}: ${unknownGroups.join(', ')}.`);
  }
  for (const { users, groups } of syncsToCheck(token)) {
    if (users === 0) warnings.push(`Its last sync${groups ? ` of ${groups.join(', ')}` : ''} got no users.`);
  }
  return [...new Set(warnings)];
}

function tokenView(token: ScimToken, { version, groupNames, unknownGroups }: DirectoryFacts): TokenView {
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
    ...(last && {
      lastSync: syncView(last),
      upToDate: last.version === version,
      overdue: isOverdue(last),
      unknownGroups,
      warnings: warningsFor(token, unknownGroups),
    }),
    ...(others.length > 0 && { otherSyncs: others.map(syncView) }),
    ...(lastError && { lastError: { ...lastError, at: new Date(lastError.at).toISOString() } }),
  };
}

function syncView({ at, users, address, groups, sudoGroups }: Sync): SyncView {
  return { at: new Date(at).toISOString(), users, address, groups, sudoGroups };
}
