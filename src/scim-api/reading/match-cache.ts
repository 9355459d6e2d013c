import { endianness } from 'node:os';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import type { Reader } from '../../platform/database/read-pool.js';
import type { GroupSeqs, ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { LOOKAHEAD, type PageRequest, type Position, type PageKeys } from './page-request.js';

const RANGE_LENGTH = 4 * LOOKAHEAD;

/** The keys of consecutive matches, laid out as in `PageKeys`. A range shorter than `RANGE_LENGTH` ends the list. */
interface KeyRange {
  from: Position;
  keys: Float64Array;
}

/** What is known about one query's matches at one version of the directory. */
interface CachedMatches {
  version: DirectoryVersion;
  total?: number;
  ranges: KeyRange[];
}

/**
 * Caches which resources match a query, in creation order. An entry is valid only for the version of the directory
 * at which it was read, so any change to the organization makes it useless.
 */
@Injectable()
export class MatchCache {
  private readonly cache: LRUCache<string, CachedMatches>;

  constructor(settings: Settings) {
    this.cache = new LRUCache(
      cacheBudget(settings, 'matches', ({ ranges }: CachedMatches) =>
        ranges.reduce((sum, { keys }) => sum + keys.byteLength + 300, 0),
      ),
    );
  }

  cached(query: ListQuery, request: PageRequest, version: DirectoryVersion): PageKeys | undefined {
    const { total, ranges } = this.entry(query, version);
    const keysFromHere = cachedKeysFrom(ranges, request.position);
    const counted = request.total ?? total;
    return keysFromHere && counted !== undefined
      ? pageKeysOf(keysFromHere, request.count, counted)
      : undefined;
  }

  /** Reads whatever is not cached. `version` must be the one that `reader` sees. */
  async read(
    query: ListQuery,
    request: PageRequest,
    version: DirectoryVersion,
    groups: GroupSeqs,
    reader: Reader,
  ): Promise<PageKeys> {
    const { position } = request;
    const before = this.entry(query, version);
    const keysFromHere =
      cachedKeysFrom(before.ranges, position) ?? (await readKeys(query, position, groups, reader));
    let { total } = before;
    if (request.total === undefined && total === undefined) {
      const isWholeList = 'skip' in position && position.skip === 0 && keysFromHere.length / 2 < RANGE_LENGTH;
      total = isWholeList ? keysFromHere.length / 2 : await countMatches(query, groups, reader);
    }
    // Look again, because other requests may have added to the cache while we waited.
    const entry = this.entry(query, version);
    const isNew = !cachedKeysFrom(entry.ranges, position) && !cachedKeysFrom(before.ranges, position);
    const ranges = isNew ? [...entry.ranges, { from: position, keys: keysFromHere }] : entry.ranges;
    this.cache.set(query.matchKey, { version, total: total ?? entry.total, ranges });
    return pageKeysOf(keysFromHere, request.count, request.total ?? total!);
  }

  private entry(query: ListQuery, version: DirectoryVersion): CachedMatches {
    const entry = this.cache.get(query.matchKey);
    return entry?.version === version ? entry : { version, ranges: [] };
  }
}

function pageKeysOf(keysFromHere: Float64Array, count: number, total: number): PageKeys {
  const keys = keysFromHere.subarray(0, 2 * count);
  const next = count > 0 && keysFromHere.length > keys.length ? { seq: keys.at(-2)! } : undefined;
  return { keys, total, next, remaining: Math.min(keysFromHere.length / 2, LOOKAHEAD) };
}

/**
 * The cached keys from this position on, if they reach the end of the list or there are at least `LOOKAHEAD` of
 * them.
 */
function cachedKeysFrom(ranges: KeyRange[], position: Position): Float64Array | undefined {
  for (const range of ranges) {
    const length = range.keys.length / 2;
    const index = indexIn(range, position);
    if (index >= 0 && (length < RANGE_LENGTH || length - index >= LOOKAHEAD))
      return range.keys.subarray(2 * Math.min(index, length));
  }
  return undefined;
}

/** The index of this position in the range. It is negative if the position may lie before the range. */
function indexIn({ from, keys }: KeyRange, position: Position): number {
  if ('skip' in position) return 'skip' in from ? position.skip - from.skip : -1;
  const { seq } = position.after;
  const earliest = 'after' in from ? from.after.seq : from.skip === 0 ? -Infinity : (keys[0] ?? Infinity);
  if (seq < earliest) return -1;
  let low = 0;
  for (let high = keys.length / 2; low < high;) {
    const middle = (low + high) >>> 1;
    if (keys[2 * middle]! <= seq) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Reads one range of keys. They come as a single binary value, because the driver would create an object for each
 * row.
 */
async function readKeys(
  query: ListQuery,
  from: Position,
  groups: GroupSeqs,
  reader: Reader,
): Promise<Float64Array> {
  const { withClause, matches, sql } = query.beginMatching(groups);
  const [row] = await reader.query<{ keys: string | null }>(
    `${withClause} SELECT encode(string_agg(float8send(seq) || float8send(revision), '' ORDER BY seq), 'base64') AS keys FROM (
       SELECT r.seq, r.revision ${matches} ${'after' in from ? `AND r.seq > ${sql.add(from.after.seq, 'bigint')}` : ''}
       ORDER BY r.seq OFFSET ${sql.add('skip' in from ? from.skip : 0, 'bigint')} LIMIT ${RANGE_LENGTH}) key_range`,
    sql.values,
  );
  const bytes = Buffer.from(row!.keys ?? '', 'base64');
  if (endianness() === 'LE') bytes.swap64();
  return new Float64Array(new Uint8Array(bytes).buffer);
}

export async function countMatches(query: ListQuery, groups: GroupSeqs, reader: Reader): Promise<number> {
  const { withClause, matches, sql } = query.beginMatching(groups);
  const [row] = await reader.query<{ count: number }>(`${withClause} SELECT count(*) ${matches}`, sql.values);
  return row!.count;
}
