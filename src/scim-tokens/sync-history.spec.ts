import { inUse, isOverdue, type Sync, withSync } from './sync-history.js';

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];

type Step = [ago: number, groups?: string, address?: string];

function after(...steps: Step[]): Sync[] {
  const now = Date.now();
  return steps.reduce<Sync[]>((syncs, [ago, groups = 'gpu', address = 'head']) => {
    const at = now - ago;
    return withSync(syncs, {
      users: 1,
      address,
      groups: groups.split(','),
      version: '',
      at,
      roundAt: at,
      pauses: [],
    });
  }, []);
}

const listsAfter = (...steps: Step[]) => inUse(after(...steps)).map(({ groups }) => groups!.join());

/** Six rounds of three walks, the last of them `ago`. */
function every(period: number, ago: number): Step[] {
  return [5, 4, 3, 2, 1, 0].flatMap((round) =>
    [2000, 1000, 0].map((walk): Step => [ago + round * period + walk]),
  );
}

test.each<[string, Step[], boolean]>([
  ['each minute, silent for 10', every(MINUTE, 10 * MINUTE), false],
  ['each minute, silent for 20', every(MINUTE, 20 * MINUTE), true],
  ['nightly, silent for 30 hours', every(DAY, 30 * HOUR), false],
  ['nightly, silent for 3 days', every(DAY, 3 * DAY), true],
  ['once, 20 hours ago', [[20 * HOUR]], false],
  ['once, 2 days ago', [[2 * DAY]], true],
  ['each minute since a week-long outage, silent for 20', [[7 * DAY], ...every(MINUTE, 20 * MINUTE)], true],
  ['last by a clock that was a year ahead', every(MINUTE, -365 * DAY), true],
  ['again since that clock was set back', [...every(MINUTE, -365 * DAY), [0]], false],
])('a consumer that synced %s', (_, steps, overdue) => {
  expect(isOverdue(after(...steps)[0]!)).toBe(overdue);
});

test('a list is the same in any order and letter case', () => {
  expect(listsAfter([9, 'a,b', 'one'], [0, 'B,A,a', 'two'])).toEqual(['B,A,a']);
});

test('a list that was synced once is forgotten when its address syncs another', () => {
  expect(listsAfter([9, 'gup'], [0, 'gpu'])).toEqual(['gpu']);
});

test('two lists that one address asks for in turn both count', () => {
  expect(listsAfter([MINUTE + 9, 'a'], [MINUTE, 'b'], [9, 'a'], [0, 'b'])).toEqual(['b', 'a']);
});

test("a cluster's list is kept beside any number of one-off lists, until it stops syncing", () => {
  const scripts = Array.from({ length: 50 }, (_, n): Step => [50 - n, `list${n}`, `host${n}`]);
  const lists = listsAfter(...every(MINUTE, MINUTE), [99, 'other'], ...scripts);
  expect([lists.length, lists[0], lists.at(-1)]).toEqual([8, 'list49', 'gpu']);
  expect(listsAfter(...every(MINUTE, 2 * DAY), [0, 'other'])).toEqual(['other']);
});

test("a weekly cluster's list counts beside a frequent one's", () => {
  expect(listsAfter([13 * DAY, 'weekly', 'far'], [7 * DAY], [6 * DAY, 'weekly', 'far'], [0])).toEqual([
    'gpu',
    'weekly',
  ]);
  expect(listsAfter([6 * DAY, 'weekly', 'far'], [0])).toEqual(['gpu', 'weekly']);
});

test('a sync that another instance reports late does not become the last', () => {
  expect(listsAfter([0, 'new'], [500, 'old'])).toEqual(['new']);
  expect(after([0, 'gpu', 'one'], [500, 'gpu', 'two'])).toMatchObject([{ address: 'one' }]);
});
