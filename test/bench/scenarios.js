import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { lookUp } from './client.js';
import {
  displayName,
  externalId,
  FIRST_GID,
  FIRST_UID,
  groupCount,
  LARGE_GROUP,
  membershipCount,
} from './directory.js';
import { expectEachOnce, inTurn, median, percentile, timed } from './statistics.js';

const EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeave';
const EVERYONE = { attributes: `${EXTENSION}User` };
const CLUSTER = { ...EVERYONE, filter: 'active eq "true"', groups: LARGE_GROUP };
const GROUPS = { attributes: `${EXTENSION}Group`, excludeInactiveUsers: 'true' };
const LOOKUPS = 300;
const CLUSTERS = 20;

async function walkUsers(consumer, size, query = EVERYONE, expected) {
  const { kept, pageTimes } = await consumer.walk(
    '/Users',
    query,
    (user) => user[`${EXTENSION}User`].sunkPosixUserId - FIRST_UID,
  );
  expectEachOnce(kept, size, expected);
  return pageTimes;
}

async function walkGroups(consumer, size) {
  const { kept } = await consumer.walk('/Groups', GROUPS, (group) => [
    group[`${EXTENSION}Group`].sunkPosixGroupId - FIRST_GID,
    group.members.length,
  ]);
  expectEachOnce(
    kept.map(([n]) => n),
    groupCount(size),
  );
  const members = kept.reduce((sum, [, count]) => sum + count, 0);
  if (members !== membershipCount(size)) throw new Error(`${members} memberships were served.`);
}

export function loading({ rollcall, slapd, file, rounds }) {
  return inTurn(Math.min(rounds, 3), {
    rollcall: () => rollcall.load(file),
    slapd: slapd && (() => slapd.load(file)),
  });
}

/** Rollcall and the floor, each warmed up by one walk. Returns what `measure` makes of the two. */
async function besideFloor({ rollcall, gzip }, warmUp, measure) {
  const floor = await rollcall.startFloor();
  const [ours, replayed] = [rollcall.consumer(gzip), rollcall.consumer(gzip, floor.origin)];
  try {
    for (const consumer of [replayed, ours]) await warmUp(consumer);
    return await measure(
      (walk) => timed(() => walk(ours), rollcall).then((time) => ({ ...time, megabytes: ours.bytes / 1e6 })),
      (walk) => timed(() => walk(replayed), floor),
    );
  } finally {
    await floor.stop();
  }
}

export function warmWalks(context) {
  const { slapd, size, rounds, churn } = context;
  const byIndex = (consumer) => walkUsers(consumer, size);
  const byCursor = (consumer) => walkUsers(consumer, size, { ...EVERYONE, cursor: '' });
  return besideFloor(context, byIndex, (ours, floor) =>
    inTurn(rounds, {
      unchanged: () => ours(byIndex),
      floor: () => floor(byIndex),
      unchangedByCursor: () => ours(byCursor),
      oneChanged: () => churn.changeOne().then(() => ours(byIndex)),
      slapd: slapd && (() => timed(() => slapd.walk(size), slapd)),
    }),
  );
}

export function coldWalks({ rollcall, slapd, size, rounds, gzip }) {
  return inTurn(rounds, {
    async restarted() {
      await rollcall.stop();
      await rollcall.start();
      return timed(() => walkUsers(rollcall.consumer(gzip), size), rollcall);
    },
    slapd: slapd && (() => timed(() => slapd.walk(size), slapd)),
  });
}

/** All that a very large directory is measured on: each of its walks takes minutes. */
export async function largeWalks(context) {
  const { rollcall, slapd, size, gzip, churn } = context;
  const cold = await coldWalks(context);
  await churn.changeOne();
  const oneChanged = await timed(() => walkUsers(rollcall.consumer(gzip), size), rollcall);
  // Not compared with anything, but part of the peak memory.
  await walkGroups(rollcall.consumer(gzip), size);
  return { cold, warm: { oneChanged, slapd: slapd && cold.slapd } };
}

export async function clusterWalks({ rollcall, size, rounds, gzip, churn }) {
  const consumer = rollcall.consumer(gzip);
  const admitted = (n) => (churn.touches(n) ? undefined : n % 2 === 0);
  const walk = () => timed(() => walkUsers(consumer, size, CLUSTER, admitted), rollcall);
  const result = await inTurn(rounds, {
    quiet: () => walk().then(walk),
    // The changes begin a second early, so that the walk meets shifted pages from its start.
    busy: () => churn.during(() => setTimeout(1000).then(walk)),
  });
  await churn.undo();
  return result;
}

export function pageDepth({ rollcall, size, rounds, gzip }) {
  const consumer = rollcall.consumer(gzip);
  const ends = (query) => async () => {
    const times = await walkUsers(consumer, size, query);
    return { first: times[0], last: times.at(-1) };
  };
  return inTurn(2 * rounds - 1, { index: ends(EVERYONE), cursor: ends({ ...EVERYONE, cursor: '' }) });
}

export function groupWalks(context) {
  const walk = (consumer) => walkGroups(consumer, context.size);
  return besideFloor(context, walk, (ours, floor) =>
    inTurn(context.rounds, { unchanged: () => ours(walk), floor: () => floor(walk) }),
  );
}

/** Each of another user, so that no cache answers. In milliseconds. */
export async function lookups({ rollcall, size }) {
  const consumer = rollcall.consumer();
  const times = { userName: [], externalId: [], displayName: [], id: [] };
  const measure = async (kind, work) => times[kind].push(1000 * (await timed(work)).seconds);
  for (let step = 0; step < LOOKUPS; step++) {
    const n = Math.floor((step * (size - 3)) / LOOKUPS);
    let id;
    await measure('userName', async () => (id = await lookUp(consumer, n)));
    await measure('externalId', () => lookUp(consumer, n + 1, 'externalId', externalId));
    await measure('displayName', () => lookUp(consumer, n + 2, 'displayName', displayName));
    await measure('id', () => consumer.read(`/Users/${id}`));
  }
  return Object.fromEntries(Object.entries(times).map(([kind, values]) => [kind, median(values)]));
}

/** All share one token. Any error, lost user or repeated user ends the benchmark. */
export async function manyClusters({ rollcall, size }) {
  // On a thread of its own: this one is busy parsing pages, which would count as the server's delay.
  const { endpoint } = rollcall.consumer();
  const worker = new Worker(new URL('lookup-worker.js', import.meta.url), {
    workerData: { endpoint, token: rollcall.token, size },
  });
  const walks = () =>
    Promise.all(Array.from({ length: CLUSTERS }, () => walkUsers(rollcall.consumer(true), size)));
  const [time, [times]] = await Promise.all([
    timed(walks, rollcall).finally(() => worker.postMessage('stop')),
    once(worker, 'message'),
  ]);
  await worker.terminate();
  return { ...time, lookups: times.length, median: median(times), p99: percentile(times, 0.99) };
}
