import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { DirectoryReader } from '../../scim-tokens/directory-reader.js';
import type { ListQuery } from '../query/resource-query.js';
import { Matches } from './matches.js';
import type { Mark, Position } from './position.js';
import { type Run, Runs } from './runs.js';

/** At most, a batch lacks about this many resources, and looks at this many pages. */
const BATCH = { missing: 1000, pages: 15 };
/** Batches begin at one page, and grow only while reading them is this quick: a group can have any size. */
const QUICK_MS = 200;
/** How many batches are kept in front of the client. */
const LEAD = 2;

interface Batch {
  /** The `seq` that it begins after. */
  after: number;
  /** Never fails: the request for a page meets any fault itself. */
  cached: Promise<void>;
}

interface Walk {
  query: ListQuery;
  count: number;
  /** The client's own batch, and those in front of it. */
  batches: Batch[];
  /** Where the next batch begins; nowhere at the end of the list, or after a change. */
  next: Mark | undefined;
  /** How many resources the next batch may lack. */
  size: number;
  /** It would only fail again, and keep each page waiting for that. */
  failed?: boolean;
}

/**
 * Fills the caches for a walk's next pages while its client parses this one. It serves nothing itself.
 * It is for using idle time, so it helps one walk at once.
 */
@Injectable()
export class ReadAhead {
  private walk: Walk | undefined;
  private busy = false;

  constructor(
    private readonly directory: DirectoryReader,
    private readonly matches: Matches,
    private readonly runs: Runs,
    private readonly settings: Settings,
  ) {}

  /** The batch that this page may be in. */
  underWay(query: ListQuery, position: Position): Promise<void> | undefined {
    if (!('after' in position)) return undefined;
    return this.walkOf(query)?.batches.findLast(({ after }) => after <= position.after.seq)?.cached;
  }

  /** Notes that a walk has come to `next`. One that has `missed` the caches is helped from there on. */
  follow(query: ListQuery, count: number, next: Mark | undefined, missed: boolean): void {
    if (!next || this.settings.scimCacheBytes === 0) return;
    if (missed && !this.busy && !this.walkOf(query)?.failed)
      this.walk = { query, count, batches: [], next, size: count };
    const walk = this.walkOf(query);
    if (!walk) return;
    while (walk.batches.length > 1 && walk.batches[1]!.after <= next.seq) walk.batches.shift();
    if (!this.busy) void this.lead(walk);
  }

  private walkOf({ walkKey, grant }: ListQuery): Walk | undefined {
    const { query } = this.walk ?? {};
    return query?.walkKey === walkKey && query.grant.version === grant.version ? this.walk : undefined;
  }

  private async lead(walk: Walk): Promise<void> {
    this.busy = true;
    while (walk.next && walk.batches.length <= LEAD) {
      const before = walk.batches.at(-1)?.cached;
      const after = walk.next.seq;
      const start = performance.now();
      const reading = this.read(walk);
      const cached = Promise.all([reading, before]).then(([fills]) => inGaps(fills));
      walk.batches.push({ after, cached: cached.catch(() => undefined) });
      await reading.catch(() => Object.assign(walk, { next: undefined, failed: true }));
      walk.size = performance.now() - start < QUICK_MS ? Math.min(2 * walk.size, BATCH.missing) : walk.count;
      // PostgreSQL reads one batch while the one before is written, but no more are held.
      await before;
    }
    this.busy = false;
  }

  private read(walk: Walk): Promise<(() => void)[]> {
    const { query, count } = walk;
    return this.directory.read(query.grant, async (reader, version) => {
      if (version !== query.grant.version) walk.next = undefined;
      const groups = await query.readGroups(reader);
      const missing: Run[] = [];
      for (let pages = 0, size = 0; walk.next && pages < BATCH.pages && size < walk.size; pages++) {
        // With a total, the matches are not counted.
        const request = { position: { after: walk.next }, count, total: 0 };
        const { keys, next } = await this.matches.read(query, request, version, groups, reader);
        for (const run of this.runs.cut(query, keys, version).filter(({ fragments }) => !fragments)) {
          missing.push(run);
          size += run.seqs.length;
        }
        walk.next = next;
      }
      return this.runs.read(query, missing, groups, reader);
    });
  }
}

/** Lets requests be answered between the pieces of work. */
async function inGaps(pieces: (() => void)[]): Promise<void> {
  for (const work of pieces) await setImmediate().then(work);
}
