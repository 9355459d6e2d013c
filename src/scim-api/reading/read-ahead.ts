import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { ListQuery } from '../query/resource-query.js';
import { MatchCache } from './match-cache.js';
import type { LastServed, Position } from './page-request.js';
import { type JsonChunk, JsonChunkCache } from './json-chunk-cache.js';

/** A batch ends once it has about this many resources to read, or has covered this many pages. */
const MAX_BATCH = { resources: 1000, pages: 15 };
/** The first batch is one page. Batches grow only while they take less time than this, because groups can be huge. */
const FAST_BATCH_MS = 200;
/** How many batches to stay ahead of the client. */
const BATCHES_AHEAD = 2;

interface Batch {
  /** The batch begins after this `seq`. */
  after: number;
  /** Resolves when the batch is cached. It never rejects: a request that needs the page will get the error itself. */
  cached: Promise<void>;
}

interface PrefetchedWalk {
  query: ListQuery;
  count: number;
  /** The batch that the client is reading, and those after it. */
  batches: Batch[];
  /** Where the next batch begins. Undefined at the end of the list, and once the directory has changed. */
  next: LastServed | undefined;
  /** How many resources the next batch may read. */
  size: number;
  /** Set after an error. Trying again would only keep each page waiting for another failure. */
  failed?: boolean;
}

/**
 * Fills the caches with a walk's next pages while the client is parsing the current one. Requests are still
 * answered only by `PageReader`. This is meant to use idle time, so it prefetches for one walk at a time.
 */
@Injectable()
export class ReadAhead {
  private walk: PrefetchedWalk | undefined;
  private busy = false;

  constructor(
    private readonly directory: DirectoryReader,
    private readonly matches: MatchCache,
    private readonly chunks: JsonChunkCache,
    private readonly settings: Settings,
  ) {}

  /** If this page is being prefetched, a promise that resolves when it is cached. */
  pendingBatch(query: ListQuery, position: Position): Promise<void> | undefined {
    if (!('after' in position)) return undefined;
    return this.walkOf(query)?.batches.findLast(({ after }) => after <= position.after.seq)?.cached;
  }

  /**
   * Called after each page. Starts prefetching from `next` if the page was not cached, or goes on if it has
   * started.
   */
  prefetchAfter(query: ListQuery, count: number, next: LastServed | undefined, wasCacheMiss: boolean): void {
    if (!next || this.settings.scimCacheBytes === 0) return;
    if (wasCacheMiss && !this.busy && !this.walkOf(query)?.failed)
      this.walk = { query, count, batches: [], next, size: count };
    const walk = this.walkOf(query);
    if (!walk) return;
    while (walk.batches.length > 1 && walk.batches[1]!.after <= next.seq) walk.batches.shift();
    if (!this.busy) void this.stayAhead(walk);
  }

  private walkOf({ walkKey, grant }: ListQuery): PrefetchedWalk | undefined {
    const { query } = this.walk ?? {};
    return query?.walkKey === walkKey && query.grant.version === grant.version ? this.walk : undefined;
  }

  private async stayAhead(walk: PrefetchedWalk): Promise<void> {
    this.busy = true;
    while (walk.next && walk.batches.length <= BATCHES_AHEAD) {
      const before = walk.batches.at(-1)?.cached;
      const after = walk.next.seq;
      const start = performance.now();
      const reading = this.read(walk);
      const cached = Promise.all([reading, before]).then(([fills]) => runYielding(fills));
      walk.batches.push({ after, cached: cached.catch(() => undefined) });
      await reading.catch(() => Object.assign(walk, { next: undefined, failed: true }));
      walk.size =
        performance.now() - start < FAST_BATCH_MS ? Math.min(2 * walk.size, MAX_BATCH.resources) : walk.count;
      // Wait for the previous batch, so that at most two are in memory: one being read and one being compressed.
      await before;
    }
    this.busy = false;
  }

  private read(walk: PrefetchedWalk): Promise<(() => void)[]> {
    const { query, count } = walk;
    return this.directory.read(query.grant, async (reader, version) => {
      if (version !== query.grant.version) walk.next = undefined;
      const groups = await query.readGroups(reader);
      const missing: JsonChunk[] = [];
      for (let pages = 0, size = 0; walk.next && pages < MAX_BATCH.pages && size < walk.size; pages++) {
        // Any total will do. Giving one keeps the matches from being counted.
        const request = { position: { after: walk.next }, count, total: 0 };
        const { keys, next } = await this.matches.read(query, request, version, groups, reader);
        for (const chunk of this.chunks.split(query, keys, version).filter(({ fragments }) => !fragments)) {
          missing.push(chunk);
          size += chunk.seqs.length;
        }
        walk.next = next;
      }
      return this.chunks.read(query, missing, groups, reader);
    });
  }
}

/** Runs the tasks one by one, and lets the event loop answer requests in between. */
async function runYielding(tasks: (() => void)[]): Promise<void> {
  for (const work of tasks) await setImmediate().then(work);
}
