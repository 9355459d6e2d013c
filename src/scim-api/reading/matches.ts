import { endianness } from 'node:os';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import { Settings } from '../../platform/config/settings.js';
import type { Reader } from '../../platform/database/read-pool.js';
import type { KnownGroups, ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { LOOKAHEAD, type PageRequest, type Position, type Slice } from './position.js';

const STRETCH_LENGTH = 4 * LOOKAHEAD;

/** Consecutive matches, as in a `Slice`. One shorter than `STRETCH_LENGTH` reaches the end of the list. */
interface Stretch {
  from: Position;
  keys: Float64Array;
}

/** What has been read of one query's matches at one version. */
interface Known {
  version: DirectoryVersion;
  total?: number;
  stretches: Stretch[];
}

/** Who matches a query, in creation order. What was read holds for exactly the version that it was read at. */
@Injectable()
export class Matches {
  private readonly cache: LRUCache<string, Known>;

  constructor(settings: Settings) {
    this.cache = new LRUCache(
      cacheBudget(settings, 'matches', ({ stretches }: Known) =>
        stretches.reduce((sum, { keys }) => sum + keys.byteLength + 300, 0),
      ),
    );
  }

  cached(query: ListQuery, request: PageRequest, version: DirectoryVersion): Slice | undefined {
    const { total, stretches } = this.known(query, version);
    const ahead = keysAhead(stretches, request.position);
    const counted = request.total ?? total;
    return ahead && counted !== undefined ? sliceOf(ahead, request.count, counted) : undefined;
  }

  /** `version` must be that of the reader's snapshot. */
  async read(
    query: ListQuery,
    request: PageRequest,
    version: DirectoryVersion,
    groups: KnownGroups,
    reader: Reader,
  ): Promise<Slice> {
    const { position } = request;
    const before = this.known(query, version);
    const ahead = keysAhead(before.stretches, position) ?? (await readKeys(query, position, groups, reader));
    let { total } = before;
    if (request.total === undefined && total === undefined) {
      const whole = 'skip' in position && position.skip === 0 && ahead.length / 2 < STRETCH_LENGTH;
      total = whole ? ahead.length / 2 : await countMatches(query, groups, reader);
    }
    // Other requests may have added to it meanwhile.
    const known = this.known(query, version);
    const isNew = !keysAhead(known.stretches, position) && !keysAhead(before.stretches, position);
    const stretches = isNew ? [...known.stretches, { from: position, keys: ahead }] : known.stretches;
    this.cache.set(query.matchKey, { version, total: total ?? known.total, stretches });
    return sliceOf(ahead, request.count, request.total ?? total!);
  }

  private known(query: ListQuery, version: DirectoryVersion): Known {
    const known = this.cache.get(query.matchKey);
    return known?.version === version ? known : { version, stretches: [] };
  }
}

function sliceOf(ahead: Float64Array, count: number, total: number): Slice {
  const keys = ahead.subarray(0, 2 * count);
  const next = count > 0 && ahead.length > keys.length ? { seq: keys.at(-2)! } : undefined;
  return { keys, total, next, remaining: Math.min(ahead.length / 2, LOOKAHEAD) };
}

/** The keys from this position on: all that there are, or at least `LOOKAHEAD`. */
function keysAhead(stretches: Stretch[], position: Position): Float64Array | undefined {
  for (const stretch of stretches) {
    const length = stretch.keys.length / 2;
    const index = indexIn(stretch, position);
    if (index >= 0 && (length < STRETCH_LENGTH || length - index >= LOOKAHEAD))
      return stretch.keys.subarray(2 * Math.min(index, length));
  }
  return undefined;
}

/** Negative if the position may lie before the stretch. */
function indexIn({ from, keys }: Stretch, position: Position): number {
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

/** As one binary value, since rows would each become an object on the way. */
async function readKeys(
  query: ListQuery,
  from: Position,
  groups: KnownGroups,
  reader: Reader,
): Promise<Float64Array> {
  const { prelude, matches, sql } = query.beginMatching(groups);
  const [row] = await reader.query<{ keys: string | null }>(
    `${prelude} SELECT encode(string_agg(float8send(seq) || float8send(revision), '' ORDER BY seq), 'base64') AS keys FROM (
       SELECT r.seq, r.revision ${matches} ${'after' in from ? `AND r.seq > ${sql.add(from.after.seq, 'bigint')}` : ''}
       ORDER BY r.seq OFFSET ${sql.add('skip' in from ? from.skip : 0, 'bigint')} LIMIT ${STRETCH_LENGTH}) stretch`,
    sql.values,
  );
  const bytes = Buffer.from(row!.keys ?? '', 'base64');
  if (endianness() === 'LE') bytes.swap64();
  return new Float64Array(new Uint8Array(bytes).buffer);
}

export async function countMatches(query: ListQuery, groups: KnownGroups, reader: Reader): Promise<number> {
  const { prelude, matches, sql } = query.beginMatching(groups);
  const [row] = await reader.query<{ count: number }>(`${prelude} SELECT count(*) ${matches}`, sql.values);
  return row!.count;
}
