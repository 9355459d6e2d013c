import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ReadPool } from '../../platform/database/read-pool.js';
import type { Handover } from './connections.js';

/** Bounded on both sides, so that what was noted while the clock was ahead does not pass for new. */
const servedWithin = (interval: string): string =>
  `served_at BETWEEN now() - interval '${interval}' AND now() + interval '${interval}'`;
const AWAITED = servedWithin('5 minutes');
/** Covers nsscache's retry of a page that timed out: 60 s, then a pause of 5. */
const RETRIABLE = servedWithin('90 seconds');
const MAX_WALKS_PER_TOKEN = 1000;

/** Who asks for which page. */
export interface Step {
  tokenId: string;
  walkKey: string;
  startIndex: number;
  caller: string;
  /** For a client that is connected directly. */
  handover: Handover<OwnWalk> | undefined;
}

/** The page that a walk was last served. That one and the next each begin after a `seq`. */
export interface Place {
  pageIndex: number;
  pageAfter: number;
  nextIndex: number | null;
  nextAfter: number;
  total: number;
}

interface Walk extends Place {
  id: string;
  caller: string;
}

export type OwnWalk = Walk & Pick<Step, 'tokenId' | 'walkKey'>;

export interface Resumed {
  /** The page begins after this `seq`. */
  after: number;
  total: number;
  /** The stored walk that this step moves on, unless that could be another client's. */
  walk?: Walk;
}

export const DELETE_ABANDONED_WALKS = `DELETE FROM scim_walks WHERE NOT ${AWAITED}`;

/**
 * Remembers where each startIndex walk's last page ended, so that the next one begins exactly there
 * however the indexes have shifted. It is in the database because the next page may go to another instance.
 */
@Injectable()
export class Walks {
  constructor(private readonly pool: ReadPool) {}

  async resume(step: Step): Promise<Resumed | undefined> {
    if (step.startIndex === 1) return undefined;
    const retries = (walk: Walk): boolean => walk.pageIndex === step.startIndex;
    const afterOf = (walk: Walk): number => (retries(walk) ? walk.pageAfter : walk.nextAfter);
    const walks = (await this.candidates(step)).sort((a, b) => afterOf(a) - afterOf(b));
    const [earliest] = walks;
    // In doubt, begin at the earliest place, and leave that place for the others: a resource
    // served twice harms nobody, while one left out is deleted from a cluster.
    const walk =
      walks.length > 1 && walks.some(retries)
        ? undefined
        : walks.findLast(({ caller }) => caller === step.caller);
    return earliest && { after: afterOf(earliest), total: earliest.total, walk };
  }

  /** Notes the page that was served. */
  async advance(step: Step, resumed: Resumed | undefined, place: Place): Promise<void> {
    const { tokenId, walkKey, caller, handover } = step;
    if (!resumed && place.nextIndex === null) return;
    const values = [caller, place.pageIndex, place.pageAfter, place.nextIndex, place.nextAfter, place.total];
    const id = (resumed?.walk && (await this.move(resumed.walk, values))) ?? (await this.add(step, values));
    if (handover) handover.left = { ...place, id, caller, tokenId, walkKey };
  }

  /** The walks that this step may go on with, or ask again for the last page of. */
  private async candidates({ tokenId, walkKey, startIndex, handover }: Step): Promise<Walk[]> {
    const own = handover?.received;
    if (
      own?.tokenId === tokenId &&
      own.walkKey === walkKey &&
      [own.pageIndex, own.nextIndex].includes(startIndex)
    )
      return [own];

    const newestFirst = await this.pool.prepared<Walk>(
      'resume walk',
      `SELECT id, address AS caller, page_index AS "pageIndex", page_after AS "pageAfter",
         next_index AS "nextIndex", next_after AS "nextAfter", total
       FROM scim_walks WHERE token_id = $1 AND query = $2
         AND (next_index = $3::bigint AND ${AWAITED} OR page_index = $3 AND ${RETRIABLE})
       ORDER BY served_at DESC`,
      [tokenId, walkKey, startIndex],
    );
    // A caller's newer walk replaces one that it finished; a direct client's also one that it gave up.
    const newest = new Map(newestFirst.toReversed().map((walk) => [walk.caller, walk]));
    return newestFirst.filter(
      (walk) => newest.get(walk.caller) === walk || (!handover && walk.nextIndex !== null),
    );
  }

  /** Gives nothing if another request has moved this walk meanwhile. */
  private async move({ id, pageIndex }: Walk, values: unknown[]): Promise<string | undefined> {
    const [moved] = await this.pool.prepared<{ id: string }>(
      'move walk',
      `UPDATE scim_walks SET (address, page_index, page_after, next_index, next_after, total, served_at)
         = ($3, $4, $5, $6, $7, $8, now())
       WHERE id = $1 AND page_index = $2 RETURNING id`,
      [id, pageIndex, ...values],
    );
    return moved?.id;
  }

  private async add({ tokenId, walkKey }: Step, values: unknown[]): Promise<string> {
    const id = randomUUID();
    await this.pool.query(
      `WITH surplus AS (
         SELECT id FROM scim_walks WHERE token_id = $2
         ORDER BY next_index IS NULL, served_at DESC OFFSET ${MAX_WALKS_PER_TOKEN - 1}
       ), evicted AS (
         DELETE FROM scim_walks WHERE id IN (SELECT id FROM scim_walks WHERE id IN (TABLE surplus) FOR UPDATE SKIP LOCKED)
       )
       INSERT INTO scim_walks (id, token_id, query, address, page_index, page_after, next_index, next_after, total, served_at)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, now())`,
      [id, tokenId, walkKey, ...values],
    );
    return id;
  }
}
