import { foldCase } from '../platform/text/fold-case.js';

/** A finished walk of `/Users`, or a snapshot. */
export interface FinishedSync {
  users: number;
  address: string;
  /** The names in its `groups` parameter, if it had one. */
  groups?: readonly string[];
  /** The names in a snapshot's `sudoGroups` parameter, if it had one. */
  sudoGroups?: readonly string[];
  /** The directory's version when it began. */
  version: string;
}

/** The latest sync with one list of groups, and the rhythm of those before it. Times are in milliseconds. */
export interface Sync extends FinishedSync {
  at: number;
  /** When the latest round began. nsscache's three walks, or many nodes at once, are one round. */
  roundAt: number;
  /** Between the latest rounds. */
  pauses: number[];
}

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
const ROUND_MS = MINUTE_MS / 2;
const PAUSES_KEPT = 5;
const LISTS_KEPT = 8;

function listOf({ groups, sudoGroups }: FinishedSync): string {
  return JSON.stringify(
    [groups, sudoGroups].map((names) => names && [...new Set(names.map(foldCase))].sort()),
  );
}

/** How long a consumer may stay silent: twice its longest recent pause, or a day until it has a rhythm. */
function patienceMs({ pauses }: Sync): number {
  return Math.max(2 * Math.max(0, ...pauses), pauses.length < 3 ? DAY_MS + 60 * MINUTE_MS : 15 * MINUTE_MS);
}

/** How long a list counts after its last sync. One without a rhythm yet may be a weekly cluster's. */
function keptMs(sync: Sync): number {
  return sync.pauses.length === 0 ? 8 * DAY_MS : Math.max(DAY_MS, patienceMs(sync));
}

export function isOverdue(sync: Sync): boolean {
  return Math.abs(Date.now() - sync.at) > patienceMs(sync);
}

/** Whether a stored time is truly later. One from the future was written by a clock that has been set back since. */
export function isLater(stored: number, than: number): boolean {
  return stored > than && stored < Date.now() + MINUTE_MS;
}

/**
 * The syncs whose lists of groups count. A script that borrows a cluster's token must not make the guard forget the
 * cluster's list, so all do, except a list that was tried just once from an address that has since asked for another.
 */
export function inUse(syncs: readonly Sync[]): Sync[] {
  return syncs.filter(
    ({ pauses, address }, index) =>
      pauses.length > 0 || syncs.findIndex((sync) => sync.address === address) === index,
  );
}

/** A token's syncs after one more: newest first, one for each list of groups, until that list has fallen silent. */
export function withSync(syncs: readonly Sync[], sync: Sync): Sync[] {
  const list = listOf(sync);
  const previous = syncs.find((other) => listOf(other) === list);
  if (previous && isLater(previous.at, sync.at)) return [...syncs];
  const others = syncs.filter((other) => other !== previous);
  const later = others.filter(({ at }) => isLater(at, sync.at));
  const earlier = others.filter(
    (other) => !later.includes(other) && Math.abs(sync.at - other.at) < keptMs(other),
  );
  const all = [...later, { ...sync, ...rhythmAfter(previous, sync.at) }, ...earlier];
  if (all.length > LISTS_KEPT) {
    const oneOff = all.findLastIndex(({ pauses }) => pauses.length === 0);
    all.splice(oneOff > 0 ? oneOff : -1, 1);
  }
  return all;
}

function rhythmAfter(previous: Sync | undefined, at: number): Pick<Sync, 'roundAt' | 'pauses'> {
  const { roundAt = at, pauses = [] } = previous ?? {};
  const pause = at - roundAt;
  if (pause < ROUND_MS) return { roundAt: Math.min(roundAt, at), pauses };
  return { roundAt: at, pauses: [pause, ...pauses].slice(0, PAUSES_KEPT) };
}
