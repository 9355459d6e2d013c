import { endianness } from 'node:os';
import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '../../platform/config/settings.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { DIRECTORY_VERSION_SQL, type DirectoryVersion } from '../../organizations/directory-version.js';
import { VERSION_SQL } from '../attributes/common-attributes.js';
import type { ListQuery } from '../query/resource-query.js';
import { cacheBudget } from './cache-budget.js';
import { MatchList } from './match-list.js';

/** Far shorter than removals are kept, so a list never misses one. */
const LIST_TTL_MS = 3_600_000;

/** Keeps each recent query's matches, so that a page needs neither a count nor an OFFSET. */
@Injectable()
export class MatchLists {
  private readonly lists: LRUCache<string, MatchList>;

  constructor(settings: Settings) {
    this.lists = new LRUCache({
      ...cacheBudget(settings, 'lists', (list: MatchList) => list.byteLength),
      ttl: LIST_TTL_MS,
    });
  }

  /** The last list made for this query, however old. */
  known(query: ListQuery): MatchList | undefined {
    return this.lists.get(query.matchKey);
  }

  /** The list as of the reader's snapshot. `known` must have been taken before that snapshot began. */
  async refresh(query: ListQuery, known: MatchList | undefined, reader: Reader): Promise<MatchList> {
    const [at] = await reader.query<DirectoryVersion>(
      `SELECT ${DIRECTORY_VERSION_SQL} FROM organizations o WHERE id = $1`,
      [query.tenant.id],
    );
    if (known?.at.history === at!.history && known.at.version === at!.version) return known;
    const list = new MatchList(at!, await readMatches(query, undefined, reader));
    this.lists.set(query.matchKey, list);
    return list;
  }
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
