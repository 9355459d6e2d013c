import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { ReadPool } from '../../platform/database/read-pool.js';
import type { ConnectionState } from './connection-states.js';

/** The time is also limited in the future, so that a row written while the clock was wrong does not stay fresh. */
const servedWithin = (interval: string): string =>
  `served_at BETWEEN now() - interval '${interval}' AND now() + interval '${interval}'`;
const CAN_CONTINUE = servedWithin('5 minutes');
/** How long the same page may be asked for again. nsscache retries after a timeout of 60 s and a pause of 5 s. */
const CAN_RETRY = servedWithin('90 seconds');
const MAX_WALKS_PER_TOKEN = 1000;

/** A request for one page by `startIndex`. */
export interface IndexRequest {
  tokenId: string;
  walkKey: string;
  startIndex: number;
  clientKey: string;
  /** Undefined if the request came through a proxy. */
  connectionState: ConnectionState<ConnectionWalk> | undefined;
}

/**
 * Where a walk stands: the `startIndex` of the page that was served last and of the next one, each with the `seq`
 * after which that page begins. `nextIndex` is null at the end of the list.
 */
export interface WalkPosition {
  pageIndex: number;
  pageAfter: number;
  nextIndex: number | null;
  nextAfter: number;
  total: number;
}

interface StoredWalk extends WalkPosition {
  id: string;
  clientKey: string;
}

export type ConnectionWalk = StoredWalk & Pick<IndexRequest, 'tokenId' | 'walkKey'>;

export interface ResumePoint {
  /** The page begins after this `seq`. */
  after: number;
  total: number;
  /** The stored walk to update. Undefined if it might belong to another client. */
  walk?: StoredWalk;
}

export const DELETE_ABANDONED_WALKS = `DELETE FROM scim_walks WHERE NOT ${CAN_CONTINUE}`;

/**
 * Remembers where the last page of each `startIndex` walk ended, so that the next page begins exactly there, even
 * if additions or deletions have shifted the indexes. This is kept in the database, because another instance may
 * get the next request.
 */
@Injectable()
export class WalkStore {
  constructor(private readonly pool: ReadPool) {}

  /** Finds where the requested page begins. Returns undefined if it does not follow a stored position. */
  async resume(request: IndexRequest): Promise<ResumePoint | undefined> {
    if (request.startIndex === 1) return undefined;
    const isRetryOf = (walk: StoredWalk): boolean => walk.pageIndex === request.startIndex;
    const afterOf = (walk: StoredWalk): number => (isRetryOf(walk) ? walk.pageAfter : walk.nextAfter);
    const walks = (await this.candidates(request)).sort((a, b) => afterOf(a) - afterOf(b));
    const [earliest] = walks;
    // If several walks could be this client's, begin at the earliest position, and leave the stored walks for the
    // other clients. A resource that is served twice does no harm, but one that is left out is deleted from a
    // cluster.
    const walk =
      walks.length > 1 && walks.some(isRetryOf)
        ? undefined
        : walks.findLast(({ clientKey }) => clientKey === request.clientKey);
    return earliest && { after: afterOf(earliest), total: earliest.total, walk };
  }

  /** Stores the position after a page has been served. */
  async savePosition(
    request: IndexRequest,
    resumed: ResumePoint | undefined,
    position: WalkPosition,
  ): Promise<void> {
    const { tokenId, walkKey, clientKey, connectionState } = request;
    if (!resumed && position.nextIndex === null) return;
    const values = [
      clientKey,
      position.pageIndex,
      position.pageAfter,
      position.nextIndex,
      position.nextAfter,
      position.total,
    ];
    const id =
      (resumed?.walk && (await this.update(resumed.walk, values))) ?? (await this.insert(request, values));
    if (connectionState) connectionState.forNextRequest = { ...position, id, clientKey, tokenId, walkKey };
  }

  /**
   * The stored walks that this request may belong to: those whose next page it asks for, or whose last page it
   * repeats.
   */
  private async candidates({
    tokenId,
    walkKey,
    startIndex,
    connectionState,
  }: IndexRequest): Promise<StoredWalk[]> {
    const onConnection = connectionState?.fromPreviousRequest;
    if (
      onConnection?.tokenId === tokenId &&
      onConnection.walkKey === walkKey &&
      [onConnection.pageIndex, onConnection.nextIndex].includes(startIndex)
    )
      return [onConnection];

    const newestFirst = await this.pool.prepared<StoredWalk>(
      'resume walk',
      `SELECT id, address AS "clientKey", page_index AS "pageIndex", page_after AS "pageAfter",
         next_index AS "nextIndex", next_after AS "nextAfter", total
       FROM scim_walks WHERE token_id = $1 AND query = $2
         AND (next_index = $3::bigint AND ${CAN_CONTINUE} OR page_index = $3 AND ${CAN_RETRY})
       ORDER BY served_at DESC`,
      [tokenId, walkKey, startIndex],
    );
    // Keep each client's newest walk. Behind a proxy, several clients may have the same key, so keep unfinished
    // ones too.
    const newest = new Map(newestFirst.toReversed().map((walk) => [walk.clientKey, walk]));
    return newestFirst.filter(
      (walk) => newest.get(walk.clientKey) === walk || (!connectionState && walk.nextIndex !== null),
    );
  }

  /** Returns undefined if another request has updated this walk in the meantime. */
  private async update({ id, pageIndex }: StoredWalk, values: unknown[]): Promise<string | undefined> {
    const [moved] = await this.pool.prepared<{ id: string }>(
      'move walk',
      `UPDATE scim_walks SET (address, page_index, page_after, next_index, next_after, total, served_at)
         = ($3, $4, $5, $6, $7, $8, now())
       WHERE id = $1 AND page_index = $2 RETURNING id`,
      [id, pageIndex, ...values],
    );
    return moved?.id;
  }

  private async insert({ tokenId, walkKey }: IndexRequest, values: unknown[]): Promise<string> {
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
