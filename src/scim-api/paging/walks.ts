import { Injectable } from '@nestjs/common';
import { Housekeeping } from '../../database/housekeeping.js';
import { ReadPool } from '../../database/read-pool.js';
import type { Turn } from './connections.js';

const NEXT_PAGE_WITHIN = `interval '5 minutes'`;
/** Covers nsscache's retry of a page that timed out: 60 s, then a pause of 5. */
const RETRY_WITHIN = `interval '90 seconds'`;
const MAX_WALKS_PER_TOKEN = 1000;

/** Who asks for which page. */
export interface Step {
  tokenId: string;
  walkKey: string;
  address: string;
  turn: Turn | undefined;
  startIndex: number;
}

/** A remembered walk that could be the one asking. */
interface Candidate {
  id: string;
  address: string;
  connection: string | null;
  pageIndex: number;
  after: number;
}

export interface Resumed {
  /** The page begins after this `seq`. */
  after: number;
  /** The walk that this step moves on. */
  walk: Candidate;
}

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

  async resume(step: Step): Promise<Resumed | undefined> {
    if (step.startIndex === 1) return undefined;
    const rows = await this.pool.query<Candidate>(
      `SELECT id, address, connection, page_index AS "pageIndex",
         CASE WHEN page_index = $3::bigint THEN page_after ELSE next_after END AS after
       FROM scim_walks
       WHERE token_id = $1 AND query = $2 AND (
         next_index = $3 AND served_at > now() - ${NEXT_PAGE_WITHIN}
         OR page_index = $3 AND served_at > now() - ${RETRY_WITHIN})
       ORDER BY served_at DESC`,
      [step.tokenId, step.walkKey, step.startIndex],
    );
    const waiting = rows.filter(({ pageIndex }) => pageIndex !== step.startIndex);
    const candidates = narrow(waiting.length > 0 ? waiting : rows, step.turn).sort(
      (a, b) => a.after - b.after,
    );
    // In doubt, begin at the earliest place, and leave that place for the others: a resource
    // served twice harms nobody, while one left out is deleted from a cluster.
    return candidates[0] && { after: candidates[0].after, walk: candidates.at(-1)! };
  }

  /** Notes the page that began after `after`, and where the next begins if there is one. */
  async advance(
    step: Step,
    resumed: Resumed | undefined,
    after: number,
    next?: { index: number; after: number },
  ): Promise<void> {
    const page = [step.address, step.turn?.current, step.startIndex, after, next?.index, next?.after ?? 0];
    if (resumed) {
      const moved = await this.pool.query(
        `UPDATE scim_walks SET address = $3, connection = $4, page_index = $5, page_after = $6,
           next_index = $7, next_after = $8, served_at = now()
         WHERE id = $1 AND page_index = $2 RETURNING true`,
        [resumed.walk.id, resumed.walk.pageIndex, ...page],
      );
      if (moved.length > 0) return;
    }
    if (!next) return;
    await this.pool.query(
      `WITH surplus AS (
         SELECT id FROM scim_walks WHERE token_id = $1
         ORDER BY next_index IS NULL, served_at DESC OFFSET ${MAX_WALKS_PER_TOKEN - 1}
       ), evicted AS (
         DELETE FROM scim_walks WHERE id IN (SELECT id FROM scim_walks WHERE id IN (TABLE surplus) FOR UPDATE SKIP LOCKED)
       )
       INSERT INTO scim_walks (token_id, query, address, connection, page_index, page_after, next_index, next_after, served_at)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, now())`,
      [step.tokenId, step.walkKey, ...page],
    );
  }
}

/** Of walks at the same index, newest first, those that this request may belong to. */
function narrow(walks: Candidate[], turn: Turn | undefined): Candidate[] {
  if (!turn) return walks;
  const own = walks.find(({ connection }) => connection === turn.previous);
  if (own) return [own];
  // A direct client that changes connections: its newer walk replaces one that it gave up.
  return walks.filter((walk) => walk === walks.find(({ address }) => address === walk.address));
}
