import { foldCase } from '../platform/text/fold-case.js';

/** A finished walk of `/Users`, or a snapshot. */
export interface FinishedSync {
  users: number;
  address: string;
  /** The names in its `groups` parameter, if it had one. */
  groups?: readonly string[];
  /** The names in a snapshot's `sudoGroups` parameter, if it had one. */
  sudoGroups?: readonly string[];
  /** The directory's version when the sync began. */
  version: string;
}

/**
 * A token's latest sync with one list of groups, and how often that list is synced. It is stored as JSON, so the
 * fields cannot be renamed. Times are in milliseconds.
 */
export interface Sync extends FinishedSync {
  at: number;
  /**
   * When the latest round began. Syncs within half a minute count as one round: nsscache walks the users three
   * times in each run, and many machines may share a token.
   */
  roundAt: number;
  /** The intervals between the latest rounds, newest first. Empty until there has been a second round. */
  pauses: number[];
}

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const ROUND_MS = MINUTE_MS / 2;
const MAX_PAUSES = 5;
const MAX_LISTS = 8;

/** Equal for two syncs that ask for the same groups, in any order and letter case. */
function listKey({ groups, sudoGroups }: FinishedSync): string {
  return JSON.stringify(
    [groups, sudoGroups].map((names) => names && [...new Set(names.map(foldCase))].sort()),
  );
}

/** Whether the list has been synced in more than one round. */
export function isRecurring({ pauses }: Sync): boolean {
  return pauses.length > 0;
}

/** Twice the longest recent interval. Until three intervals are known, it allows for a nightly sync. */
function overdueAfterMs({ pauses }: Sync): number {
  const minimum = pauses.length < 3 ? DAY_MS + HOUR_MS : 15 * MINUTE_MS;
  return Math.max(minimum, 2 * Math.max(0, ...pauses));
}

/** How long a list is remembered after its last sync. One that was synced only once may be synced weekly. */
function forgetAfterMs(sync: Sync): number {
  return isRecurring(sync) ? Math.max(DAY_MS, overdueAfterMs(sync)) : 8 * DAY_MS;
}

export function isOverdue(sync: Sync): boolean {
  return Math.abs(Date.now() - sync.at) > overdueAfterMs(sync);
}

/** Whether a stored time is later than another. A time in the future is not: a wrong clock wrote it. */
export function isLater(stored: number, than: number): boolean {
  return stored > than && stored < Date.now() + MINUTE_MS;
}

/**
 * The syncs whose lists of groups are still in use. A token may have several, because an admin's script may use a
 * cluster's token with another list, and the removal guard must still protect the cluster. If an address syncs only
 * once with one list and then with another, the first list is left out: it was probably a typing mistake.
 */
export function inUse(syncs: readonly Sync[]): Sync[] {
  const isLatestFromAddress = (sync: Sync): boolean =>
    syncs.find(({ address }) => address === sync.address) === sync;
  return syncs.filter((sync) => isRecurring(sync) || isLatestFromAddress(sync));
}

/** Adds a sync to a token's history, which holds the latest sync for each list of groups, newest first. */
export function withSync(syncs: readonly Sync[], sync: Sync): Sync[] {
  const key = listKey(sync);
  const previous = syncs.find((other) => listKey(other) === key);
  // Another instance may already have stored a later one.
  if (previous && isLater(previous.at, sync.at)) return [...syncs];
  const others = syncs.filter((other) => other !== previous);
  const later = others.filter(({ at }) => isLater(at, sync.at));
  const earlier = others.filter(
    (other) => !later.includes(other) && Math.abs(sync.at - other.at) < forgetAfterMs(other),
  );
  const all = [...later, { ...sync, ...roundsAfter(previous, sync.at) }, ...earlier];
  if (all.length > MAX_LISTS) {
    // Drop the oldest list that was synced only once, or else the oldest of all. Keep the newest in any case.
    const oneOff = all.findLastIndex((other) => !isRecurring(other));
    all.splice(oneOff > 0 ? oneOff : -1, 1);
  }
  return all;
}

function roundsAfter(previous: Sync | undefined, at: number): Pick<Sync, 'roundAt' | 'pauses'> {
  const { roundAt = at, pauses = [] } = previous ?? {};
  const pause = at - roundAt;
  if (pause < ROUND_MS) return { roundAt: Math.min(roundAt, at), pauses };
  return { roundAt: at, pauses: [pause, ...pauses].slice(0, MAX_PAUSES) };
}
