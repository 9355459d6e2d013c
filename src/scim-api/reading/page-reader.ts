import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { ReadPool } from '../../database/read-pool.js';
import type { DirectoryVersion } from '../../organizations/directory-version.js';
import type { Encoding, Fragment } from '../http/fragment.js';
import type { Position, Slice } from '../paging/position.js';
import type { ListQuery } from '../query/resource-query.js';
import { MatchLists } from './match-lists.js';
import { type Run, Runs } from './runs.js';
import { readSortedSlice } from './sorted-slice.js';

export interface PageRequest {
  position: Position;
  count: number;
  encoding: Encoding;
  /** The directory's version, as read from the database together with this request's token. */
  current: DirectoryVersion;
}

export interface Page extends Slice {
  resources: Fragment[][];
  fingerprint: string;
}

function pageOf(slice: Slice, runs: Run[]): Page {
  return {
    ...slice,
    resources: runs.map(({ fragments }) => fragments!),
    fingerprint: runs.map(({ key }) => key).join(),
  };
}

/** Reading ahead is for using idle time, so with this many under way there is no more of it. */
const MAX_READS_AHEAD = 2;

/** Reads one page as of one version of the directory, which is never older than the request. */
@Injectable()
export class PageReader {
  /** Pages that were begun before they were asked for. They only fill the caches. */
  private readonly ahead = new LRUCache<string, Promise<unknown>>({ max: 1000 });
  private readsAhead = 0;

  constructor(
    private readonly pool: ReadPool,
    private readonly matches: MatchLists,
    private readonly runs: Runs,
  ) {}

  async read(query: ListQuery, request: PageRequest): Promise<Page> {
    const key = keyOf(query, request);
    const begun = this.ahead.get(key);
    if (begun) {
      this.ahead.delete(key);
      this.readAhead(query, request);
      await begun;
    }
    const page = this.fromCache(query, request);
    if (page) return page;
    if (!begun) this.readAhead(query, request);
    return this.fromDatabase(query, request);
  }

  /** A walk that misses the cache has its next page read while the client parses this one. */
  private readAhead(query: ListQuery, request: PageRequest): void {
    if (query.sort || !('after' in request.position) || this.readsAhead >= MAX_READS_AHEAD) return;
    const after = this.matches.known(query)?.slice(request.position, request.count).next;
    if (!after) return;
    const next = { ...request, position: { after } };
    if (this.fromCache(query, next)) return;
    this.readsAhead++;
    // If it fails, the request for that page meets the fault itself.
    const done = (): number => this.readsAhead--;
    this.ahead.set(keyOf(query, next), this.fromDatabase(query, next).then(done, done));
  }

  private fromCache(query: ListQuery, { position, count, encoding, current }: PageRequest): Page | undefined {
    const known = query.sort ? undefined : this.matches.known(query);
    if (known?.at.history !== current.history || known.at.version !== current.version) return undefined;
    const slice = known.slice(position, count);
    const runs = this.runs.cut(query, slice, encoding);
    return runs.every(({ fragments }) => fragments) ? pageOf(slice, runs) : undefined;
  }

  private fromDatabase(query: ListQuery, { position, count, encoding }: PageRequest): Promise<Page> {
    const known = this.matches.known(query);
    return this.pool.snapshot(async (reader) => {
      const slice = query.sort
        ? await readSortedSlice(query, query.sort, position, count, reader)
        : (await this.matches.refresh(query, known, reader)).slice(position, count);
      const runs = this.runs.cut(query, slice, encoding);
      await this.runs.fill(query, runs, encoding, reader);
      return pageOf(slice, runs);
    });
  }
}

function keyOf({ walkKey }: ListQuery, { position, encoding }: PageRequest): string {
  return `${walkKey} ${encoding.name} ${'after' in position ? position.after.seq : ''}`;
}
