import { setTimeout } from 'node:timers/promises';
import { FIRST_UID, groupCount, LARGE_GROUP, membershipCount } from '../directory.js';
import { compared, figure, verdict } from '../report.js';
import { expectEachOnce, inTurn, timed } from '../statistics.js';
import { timeSnapshot } from './snapshots.js';

const EXTENSION = 'urn:coreweave:params:scim:schemas:extension:coreweave:2.0:CoreWeave';
export const LEAN = { attributes: `name.formatted,${EXTENSION}User`, cursor: '' };
/** What slapd is asked for beside it. */
const LEAN_IN_LDAP = ['uid', 'cn', 'uidNumber', 'gidNumber', 'homeDirectory', 'loginShell', 'sshPublicKey'];
const FULL = { attributes: `${EXTENSION}User` };
/** As CoreWeave documents it. */
const CLUSTER = { ...FULL, filter: 'active eq "true"', groups: LARGE_GROUP };
const GROUPS = {
  attributes: `members.sunkPosixUsername,${EXTENSION}Group`,
  excludeInactiveUsers: 'true',
  includeVirtualUserGroups: LARGE_GROUP,
  cursor: '',
};

const inLargeGroup = (n) => n % 2 === 0;

export function walkUsers({ rollcall, bench, size }, query = LEAN, expected, token) {
  const numberOf = (user) => user[`${EXTENSION}User`].sunkPosixUserId - FIRST_UID;
  return timed(
    async () => expectEachOnce(await bench.consumer(token).walk('/Users', query, numberOf), size, expected),
    rollcall,
  );
}

function walkGroups({ rollcall, bench, size }) {
  return timed(async () => {
    const counts = await bench.consumer().walk('/Groups', GROUPS, ({ members = [] }) => members.length);
    const members = counts.reduce((sum, count) => sum + count, 0);
    if (counts.length !== groupCount(size) + Math.ceil(size / 2) || members < membershipCount(size)) {
      throw new Error(`${counts.length} groups were served, with ${members} members.`);
    }
  }, rollcall);
}

const inLdap = ({ slapd, size }, attributes) => slapd && (() => timed(() => slapd.walk(size, attributes)));

/** The second of two walks, so that the first has filled whatever can be filled. */
const warm = (walk) => () => walk().then(walk);

export async function* repeatedWalks(context) {
  const { rounds, churn } = context;
  const lean = () => walkUsers(context);
  // The changes begin a second early, so that the walk meets shifted pages from its start.
  const busy = (walk) => () => churn.during(() => setTimeout(1000).then(walk));
  const underChange = (work, { busy, quiet }, target) =>
    compared(`${work}, under ${busy.perSecond.toFixed(1)} changes a second`, busy, 'quiet', quiet, target);

  const times = await inTurn(rounds, {
    quiet: warm(lean),
    slapd: inLdap(context, LEAN_IN_LDAP),
    changed: () => churn.changeOne().then(lean),
    busy: busy(lean),
  });
  await churn.undo();
  yield compared('Lean walk', times.quiet, 'slapd', times.slapd, 0.9, { everyRound: true });
  yield compared('Lean walk, after one change', times.changed, 'quiet', times.quiet, 1.2);
  yield underChange('Lean walk', times, 2);

  const cluster = () => walkUsers(context, CLUSTER, (n) => (churn.touches(n) ? undefined : inLargeGroup(n)));
  const half = await inTurn(rounds, { quiet: warm(cluster), busy: busy(cluster) });
  await churn.undo();
  yield underChange('Half the users in full, by `startIndex`', half, 3);

  const full = () => walkUsers(context, FULL);
  await full();
  const { ours, slapd } = await inTurn(rounds, { ours: full, slapd: inLdap(context, []) });
  yield compared('Full default answer, by `startIndex`', ours, 'slapd, without groups,', slapd);
}

export async function* firstWalks(context) {
  const restarted = (walk) => () => context.rollcall.restart().then(() => walk(context));
  const { users, slapd, groups } = await inTurn(context.rounds, {
    users: restarted(walkUsers),
    slapd: inLdap(context, LEAN_IN_LDAP),
    groups: restarted(walkGroups),
  });
  yield compared('Lean walk, first after a restart', users, 'slapd', slapd, 1.5);
  yield compared('First `/Groups` walk, with private groups', groups, 'first user walk', users, 1.5);
}

export async function* limitedWalks(context) {
  const { bench, rounds } = context;
  const token = await bench.newToken([await bench.groupId(LARGE_GROUP)]);
  const walkWith = (token) => () => walkUsers(context, { ...LEAN, groups: LARGE_GROUP }, inLargeGroup, token);
  const walks = { limited: walkWith(token), unlimited: walkWith(bench.token) };
  for (const [when, before] of [
    ['first after a restart', () => context.rollcall.restart()],
    ['repeated', (walk) => walk()],
  ]) {
    const after = (walk) => () => before(walk).then(walk);
    const times = await inTurn(rounds, { limited: after(walks.limited), unlimited: after(walks.unlimited) });
    yield compared(`A limited token's walk, ${when}`, times.limited, 'unlimited', times.unlimited, 1.2);
  }
}

/** Each may grow 1.2 times as fast as the directory. */
export async function* growth(context) {
  const { rollcall, size, rounds, churn, earlier } = context;
  await rollcall.restart();
  await walkUsers(context);
  const first = await timeSnapshot(context);
  const times = await inTurn(rounds, {
    walk: () => walkUsers(context),
    snapshot: () => churn.changeOne().then((home) => timeSnapshot(context, home)),
  });
  const against = `at ${earlier.size?.toLocaleString('en')} users`;
  const target = Number(((1.2 * size) / earlier.size).toFixed(1));
  yield compared('Lean walk, repeated', times.walk, against, earlier.walk, target);
  yield compared('Snapshot, first after a restart', first, against, earlier.first, target);
  yield compared('Snapshot, after one change', times.snapshot, against, earlier.snapshot, target);
  const peak = rollcall.peakMegabytes();
  yield {
    work: 'Peak memory in those three',
    ours: `${figure(peak)} MB`,
    target: verdict('512 MB', peak < 512),
  };
  Object.assign(earlier, times, { size, first });
}
