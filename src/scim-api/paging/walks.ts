import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Housekeeping } from '../../platform/database/housekeeping.js';
import { ReadPool } from '../../platform/database/read-pool.js';
import type { Handover } from './connections.js';

const NEXT_PAGE_WITHIN = `interval '5 minutes'`;
/** Covers nsscache's retry of a page that timed out: 60 s, then a pause of 5. */
const RETRY_WITHIN = `interval '90 seconds'`;
const MAX_WALKS_PER_TOKEN = 1000;

/** Who asks for which page. */
export interface Step {
  tokenId: string;
  walkKey: string;
  startIndex: number;
  address: string;
  /** For a client that is connected directly. */
  handover: Handover<Expected> | undefined;
}

export interface Resumed {
  /** The page begins after this `seq`. */
  after: number;
  /** The stored walk that this step moves on, and the page at which it stood. */
  id: string;
  pageIndex: number;
}

/** The step that a connection will take next, if it goes on with its walk. */
export type Expected = Pick<Step, 'tokenId' | 'walkKey' | 'startIndex'> & Resumed;

type Candidate = Resumed & { address: string };

/**
 * Remembers where each startIndex walk's last page ended, so that the next one begins exactly there
 * however the indexes have shifted. It is in the database because the next page may go to another instance.
 */
@Injectable()
export class Walks {
  constructor(
    private readonly pool: ReadPool,
    housekeeping: Housekeeping,
  ) {
    housekeeping.add(`DELETE FROM scim_walks WHERE served_at < now() - ${NEXT_PAGE_WITHIN}`);
  }

  async resume({ tokenId, walkKey, startIndex, handover }: Step): Promise<Resumed | undefined> {
    if (startIndex === 1) return undefined;
    const own = handover?.received;
    if (own?.tokenId === tokenId && own.walkKey === walkKey && own.startIndex === startIndex) return own;

    const rows = await this.pool.prepared<Candidate>(
      'resume walk',
      `SELECT id, address, page_index AS "pageIndex",
         CASE WHEN page_index = $3::bigint THEN page_after ELSE next_after END AS after
       FROM scim_walks
       WHERE token_id = $1 AND query = $2 AND (
         next_index = $3 AND served_at > now() - ${NEXT_PAGE_WITHIN}
         OR page_index = $3 AND served_at > now() - ${RETRY_WITHIN})
       ORDER BY served_at DESC`,
      [tokenId, walkKey, startIndex],
    );
    const waiting = rows.filter(({ pageIndex }) => pageIndex !== startIndex);
    const possible = waiting.length > 0 ? waiting : rows;
    const candidates = (handover ? newestOfEachAddress(possible) : possible).sort(
      (a, b) => a.after - b.after,
    );
    // In doubt, begin at the earliest place, and leave that place for the others: a resource
    // served twice harms nobody, while one left out is deleted from a cluster.
    return candidates[0] && { ...candidates.at(-1)!, after: candidates[0].after };
  }

  /** Notes the page that began after `after`, and where the next begins if there is one. */
  async advance(
    step: Step,
    resumed: Resumed | undefined,
    after: number,
    next?: { startIndex: number; after: number },
  ): Promise<void> {
    const { tokenId, walkKey, startIndex, handover } = step;
    const page = [step.address, startIndex, after, next?.startIndex, next?.after ?? 0];
    const moved = resumed && (await this.move(resumed, page));
    if (!next) return;
    const id = moved ? resumed.id : await this.add(step, page);
    if (handover) handover.left = { tokenId, walkKey, ...next, id, pageIndex: startIndex };
  }

  /** False if another request has moved this walk meanwhile. */
  private async move({ id, pageIndex }: Resumed, page: unknown[]): Promise<boolean> {
    const rows = await this.pool.prepared(
      'move walk',
      `UPDATE scim_walks SET (address, page_index, page_after, next_index, next_after, served_at) = ($3, $4, $5, $6, $7, now())
       WHERE id = $1 AND page_index = $2 RETURNING true`,
      [id, pageIndex, ...page],
    );
    return rows.length > 0;
  }

  private async add({ tokenId, walkKey }: Step, page: unknown[]): Promise<string> {
    const id = randomUUID();
    await this.pool.query(
      `WITH surplus AS (
         SELECT id FROM scim_walks WHERE token_id = $2
         ORDER BY next_index IS NULL, served_at DESC OFFSET ${MAX_WALKS_PER_TOKEN - 1}
       ), evicted AS (
         DELETE FROM scim_walks WHERE id IN (SELECT id FROM scim_walks WHERE id IN (TABLE surplus) FOR UPDATE SKIP LOCKED)
       )
       INSERT INTO scim_walks (id, token_id, query, address, page_index, page_after, next_index, next_after, served_at)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, now())`,
      [id, tokenId, walkKey, ...page],
    );
    return id;
  }
}

/** A direct client that changes connections: its newer walk replaces one that it gave up. */
function newestOfEachAddress(newestFirst: Candidate[]): Candidate[] {
  return [...new Map(newestFirst.toReversed().map((walk) => [walk.address, walk])).values()];
}
