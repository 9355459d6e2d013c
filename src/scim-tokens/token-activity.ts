import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable, Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { Database } from '../platform/database/database.js';
import type { ScimToken, TokenError } from './scim-token.entity.js';
import { type FinishedSync, isLater, withSync } from './sync-history.js';

const WRITE_EVERY_MS = 1000;
const USE_EVERY_MS = 60_000;
const LAST_WRITE_MS = 3000;
const MAX_REASON_LENGTH = 300;

type Activity = Pick<ScimToken, 'lastUsedAt' | 'syncs' | 'lastError'>;

/** Applying the same news twice changes nothing. */
function merged(known: Activity, news: Partial<Activity> = {}): Activity {
  const { lastUsedAt, syncs = [], lastError } = news;
  const error = lastError && !isLater(known.lastError?.at ?? 0, lastError.at) ? lastError : known.lastError;
  return {
    lastUsedAt: lastUsedAt ?? known.lastUsedAt,
    syncs: syncs.reduceRight(withSync, known.syncs),
    // An error from the future would pass for the latest event until that day comes.
    lastError: error && isLater(error.at, 0) ? error : null,
  };
}

/** A reason may quote a request, and jsonb holds neither NUL nor half of a surrogate pair. */
function storable(text: string): string {
  return text.slice(0, MAX_REASON_LENGTH).replace(/[\p{Cc}\p{Cs}]/gu, '\uFFFD');
}

/**
 * Records what tokens do. No answer waits for it: the news gathers here, and is written for all tokens together,
 * at most once a second and on one connection.
 */
@Injectable()
export class TokenActivity implements BeforeApplicationShutdown {
  private readonly unwritten = new Map<string, Activity>();
  private readonly usedLately = new LRUCache<string, true>({ max: 10_000, ttl: USE_EVERY_MS });
  private readonly stopping = new AbortController();
  private writing: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  used(tokenId: string): void {
    if (this.usedLately.has(tokenId)) return;
    this.usedLately.set(tokenId, true);
    this.note(tokenId, { lastUsedAt: new Date() });
  }

  synced({ tokenId }: { tokenId: string }, finished: FinishedSync): void {
    const at = Date.now();
    const [groups, sudoGroups] = [finished.groups?.map(storable), finished.sudoGroups?.map(storable)];
    const sync = { ...finished, groups, sudoGroups, at, roundAt: at, pauses: [] };
    this.note(tokenId, { lastUsedAt: new Date(at), syncs: [sync] });
  }

  /** `reason` is shown to the organization's admins. */
  failed(tokenId: string, status: number, reason: string): void {
    const lastError: TokenError = { at: Date.now(), status, reason: storable(reason) };
    this.note(tokenId, { lastError });
  }

  /** Reads tokens, and adds what this instance has yet to write. */
  async upToDate(read: () => Promise<ScimToken[]>): Promise<ScimToken[]> {
    // Copied first, since news that is written meanwhile may be in neither place.
    const news = new Map(this.unwritten);
    return (await read()).map((token) => Object.assign(token, merged(token, news.get(token.id))));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await Promise.race([this.writing, sleep(LAST_WRITE_MS, undefined, { ref: false })]);
  }

  private note(tokenId: string, news: Partial<Activity>): void {
    const known = this.unwritten.get(tokenId) ?? { lastUsedAt: null, syncs: [], lastError: null };
    this.unwritten.set(tokenId, merged(known, news));
    this.writing ??= this.keepWriting();
  }

  private async keepWriting(): Promise<void> {
    const { signal } = this.stopping;
    let isLast = false;
    while (this.unwritten.size > 0 && !isLast) {
      isLast = signal.aborted;
      const pause = sleep(WRITE_EVERY_MS, undefined, { signal, ref: false }).catch(() => undefined);
      await this.write(isLast).catch((error: unknown) => {
        // A database that cannot write just now can still be read. The news waits for the next round.
        new Logger(TokenActivity.name).debug(`The tokens' activity was not written: ${String(error)}`);
      });
      await pause;
    }
    this.writing = undefined;
  }

  private async write(isLast: boolean): Promise<void> {
    const batch = new Map(this.unwritten);
    const skipped = await this.database.transaction((manager) => store(batch, isLast, manager));
    for (const [id, news] of batch) {
      if (!skipped.includes(id) && this.unwritten.get(id) === news) this.unwritten.delete(id);
    }
  }
}

/** Returns the ids of the tokens that were passed over because their row is locked. */
async function store(batch: Map<string, Activity>, wait: boolean, manager: EntityManager): Promise<string[]> {
  if (wait) await manager.query(`SET LOCAL lock_timeout = ${LAST_WRITE_MS - WRITE_EVERY_MS}`);
  const rows = await manager.query<(Activity & { id: string; held: boolean | null })[]>(
    `SELECT t.id, free.* FROM scim_tokens t LEFT JOIN LATERAL (
       SELECT true AS held, last_used_at AS "lastUsedAt", syncs, last_error AS "lastError"
       FROM scim_tokens WHERE id = t.id FOR NO KEY UPDATE ${wait ? '' : 'SKIP LOCKED'}) free ON true
     WHERE t.id = ANY ($1)`,
    [[...batch.keys()]],
  );
  const updates = rows
    .filter(({ held }) => held)
    .map((row) => ({ id: row.id, ...merged(row, batch.get(row.id)) }));
  await manager.query(
    `UPDATE scim_tokens t SET last_used_at = n."lastUsedAt", syncs = n.syncs, last_error = n."lastError"
     FROM jsonb_to_recordset($1) n (id uuid, "lastUsedAt" timestamptz, syncs jsonb, "lastError" jsonb) WHERE t.id = n.id`,
    [JSON.stringify(updates)],
  );
  return rows.filter(({ held }) => !held).map(({ id }) => id);
}
