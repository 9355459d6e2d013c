import { endianness } from 'node:os';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '../../platform/config/settings.js';
import { Housekeeping } from '../../platform/database/housekeeping.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../../organizations/directory-version.js';
import { VERSION_SQL } from '../attributes/common-attributes.js';
import type { ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { MatchList } from './match-list.js';

/** With more changes than this, a list is read afresh. */
const MAX_CHANGES = 1000;
/** Far shorter than removals are kept, so a list never misses one. */
const LIST_TTL_MS = 3_600_000;

/** Keeps each recent query's matches, so that a page needs neither a count nor an OFFSET. */
@Injectable()
export class MatchLists {
  private readonly lists: LRUCache<string, MatchList>;

  constructor(settings: Settings, housekeeping: Housekeeping) {
    this.lists = new LRUCache({
      ...cacheBudget(settings, 'lists', (list: MatchList) => list.byteLength),
      ttl: LIST_TTL_MS,
    });
    housekeeping.add(`DELETE FROM removals WHERE removed_at < now() - interval '7 days'`);
  }

  /** The last list made for this query, however old. */
  known(query: ListQuery): MatchList | undefined {
    return this.lists.get(query.matchKey);
  }

  /** The list as of the reader's snapshot. `known` must have been taken before that snapshot began. */
  async refresh(query: ListQuery, known: MatchList | undefined, reader: Reader): Promise<MatchList> {
    const { changed, ...at } = await readChanges(query, known?.at.version, reader);
    const comparable = known?.at.history === at.history && known.at.version <= at.version;
    if (comparable && known.at.version === at.version) return known;
    const list =
      comparable && changed.length <= MAX_CHANGES
        ? known.updated(at, changed, await readMatches(query, changed, reader))
        : new MatchList(at, await readMatches(query, undefined, reader));
    // A slower request must not put back an older list.
    const held = this.lists.peek(query.matchKey);
    if (held === known || !held || held.at.version < at.version) this.lists.set(query.matchKey, list);
    return list;
  }
}

async function readChanges(
  { tenant }: ListQuery,
  since: number | undefined,
  reader: Reader,
): Promise<DirectoryVersion & { changed: number[] }> {
  const changed = `SELECT json_agg(seq) FROM (
    SELECT seq FROM users WHERE organization_id = $1 AND modified_at > $2 UNION ALL
    SELECT seq FROM groups WHERE organization_id = $1 AND modified_at > $2 UNION ALL
    SELECT seq FROM removals WHERE organization_id = $1 AND removed_at > $2 LIMIT ${MAX_CHANGES + 1}) changed`;
  const [row] = await reader.query<DirectoryVersion & { changed: number[] | null }>(
    `SELECT ${DIRECTORY_VERSION_SQL}, (${since === undefined ? 'NULL' : changed}) AS changed FROM organizations o WHERE id = $1`,
    since === undefined ? [tenant.id] : [tenant.id, new Date(since).toISOString()],
  );
  return { ...row!, changed: [...new Set(row!.changed)].sort((a, b) => a - b) };
}

/** As one binary value: a million rows would each become an object on the way. */
async function readMatches(
  query: ListQuery,
  among: number[] | undefined,
  reader: Reader,
): Promise<Float64Array> {
  const { prelude, matches, sql } = query.beginMatching(among ? 'few' : 'all');
  const [row] = await reader.query<{ pairs: Buffer | null }>(
    `${prelude}
     SELECT string_agg(float8send(r.seq) || float8send(${VERSION_SQL}), '' ORDER BY r.seq) AS pairs
     ${matches} ${among ? `AND r.seq = ANY (${sql.add(among, 'bigint[]')})` : ''}`,
    sql.values,
  );
  const bytes = row!.pairs ?? Buffer.alloc(0);
  if (endianness() === 'LE') bytes.swap64();
  return new Float64Array(new Uint8Array(bytes).buffer);
}
