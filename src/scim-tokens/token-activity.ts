import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable, Logger } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import type { EntityManager } from 'typeorm';
import { Database } from '../platform/database/database.js';
import type { ScimToken, TokenError } from './scim-token.entity.js';
import { type FinishedSync, isLater, withSync } from './sync-history.js';

const WRITE_INTERVAL_MS = 1000;
const LAST_USED_PRECISION_MS = 60_000;
const SHUTDOWN_WAIT_MS = 3000;
const MAX_TEXT_LENGTH = 300;

type Activity = Pick<ScimToken, 'lastUsedAt' | 'syncs' | 'lastError'>;

/** Adds recent activity to what is known. Adding the same activity twice changes nothing. */
function mergeActivity(known: Activity, recent: Partial<Activity> = {}): Activity {
  const { lastUsedAt, syncs = [], lastError } = recent;
  const error = lastError && !isLater(known.lastError?.at ?? 0, lastError.at) ? lastError : known.lastError;
  return {
    lastUsedAt: lastUsedAt ?? known.lastUsedAt,
    syncs: syncs.reduceRight(withSync, known.syncs),
    // Drop an error that a wrong clock dated in the future, or the token would look as if it were failing until then.
    lastError: error && isLater(error.at, 0) ? error : null,
  };
}

/** Shortens text that came from a request, and replaces what jsonb cannot hold: NUL and unpaired surrogates. */
function storable(text: string): string {
  return text.slice(0, MAX_TEXT_LENGTH).replace(/[\p{Cc}\p{Cs}]/gu, '\uFFFD');
}

/**
 * Records each token's last use, syncs and last error. Requests do not wait for the database: activity is collected
 * in memory, and written for all tokens together, at most once a second and on one connection.
 */
@Injectable()
export class TokenActivity implements BeforeApplicationShutdown {
  private readonly unwritten = new Map<string, Activity>();
  private readonly recentlyUsed = new LRUCache<string, true>({ max: 10_000, ttl: LAST_USED_PRECISION_MS });
  private readonly stopping = new AbortController();
  private writing: Promise<void> | undefined;

  constructor(private readonly database: Database) {}

  used(tokenId: string): void {
    if (this.recentlyUsed.has(tokenId)) return;
    this.recentlyUsed.set(tokenId, true);
    this.record(tokenId, { lastUsedAt: new Date() });
  }

  synced({ tokenId }: { tokenId: string }, finished: FinishedSync): void {
    const at = Date.now();
    const [groups, sudoGroups] = [finished.groups?.map(storable), finished.sudoGroups?.map(storable)];
    const sync = { ...finished, groups, sudoGroups, at, roundAt: at, pauses: [] };
    this.record(tokenId, { lastUsedAt: new Date(at), syncs: [sync] });
  }

  /** `reason` is shown to the organization's admins. */
  failed(tokenId: string, status: number, reason: string): void {
    const lastError: TokenError = { at: Date.now(), status, reason: storable(reason) };
    this.record(tokenId, { lastError });
  }

  /** Reads tokens, and adds the activity that this instance has not written yet. */
  async withUnwritten(read: () => Promise<ScimToken[]>): Promise<ScimToken[]> {
    // Copy before reading. Activity that is written during the read could otherwise be missed in both places.
    const recent = new Map(this.unwritten);
    return (await read()).map((token) => Object.assign(token, mergeActivity(token, recent.get(token.id))));
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.stopping.abort();
    await Promise.race([this.writing, sleep(SHUTDOWN_WAIT_MS, undefined, { ref: false })]);
  }

  private record(tokenId: string, recent: Partial<Activity>): void {
    const known = this.unwritten.get(tokenId) ?? { lastUsedAt: null, syncs: [], lastError: null };
    this.unwritten.set(tokenId, mergeActivity(known, recent));
    this.writing ??= this.keepWriting();
  }

  private async keepWriting(): Promise<void> {
    const { signal } = this.stopping;
    let isShuttingDown = false;
    while (this.unwritten.size > 0 && !isShuttingDown) {
      isShuttingDown = signal.aborted;
      const pause = sleep(WRITE_INTERVAL_MS, undefined, { signal, ref: false }).catch(() => undefined);
      await this.write(isShuttingDown).catch((error: unknown) => {
        // The database may be read-only for a while. The activity stays in memory for the next attempt.
        new Logger(TokenActivity.name).debug(`The tokens' activity was not written: ${String(error)}`);
      });
      await pause;
    }
    this.writing = undefined;
  }

  private async write(isShuttingDown: boolean): Promise<void> {
    const batch = new Map(this.unwritten);
    const skipped = await this.database.transaction((manager) => store(batch, isShuttingDown, manager));
    for (const [id, recent] of batch) {
      if (!skipped.includes(id) && this.unwritten.get(id) === recent) this.unwritten.delete(id);
    }
  }
}

/** Returns the ids of the tokens that were skipped because another transaction has locked their row. */
async function store(
  batch: Map<string, Activity>,
  waitForLocks: boolean,
  manager: EntityManager,
): Promise<string[]> {
  if (waitForLocks) await manager.query(`SET LOCAL lock_timeout = ${SHUTDOWN_WAIT_MS - WRITE_INTERVAL_MS}`);
  const rows = await manager.query<(Activity & { id: string; acquired: boolean | null })[]>(
    `SELECT t.id, available.* FROM scim_tokens t LEFT JOIN LATERAL (
       SELECT true AS acquired, last_used_at AS "lastUsedAt", syncs, last_error AS "lastError"
       FROM scim_tokens WHERE id = t.id FOR NO KEY UPDATE ${waitForLocks ? '' : 'SKIP LOCKED'}) available ON true
     WHERE t.id = ANY ($1)`,
    [[...batch.keys()]],
  );
  const updates = rows
    .filter(({ acquired }) => acquired)
    .map((row) => ({ id: row.id, ...mergeActivity(row, batch.get(row.id)) }));
  await manager.query(
    `UPDATE scim_tokens t SET last_used_at = n."lastUsedAt", syncs = n.syncs, last_error = n."lastError"
     FROM jsonb_to_recordset($1) n (id uuid, "lastUsedAt" timestamptz, syncs jsonb, "lastError" jsonb) WHERE t.id = n.id`,
    [JSON.stringify(updates)],
  );
  return rows.filter(({ acquired }) => !acquired).map(({ id }) => id);
}
