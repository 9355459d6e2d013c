import type { UserPlan } from './user-planner.js';
import type { Plan, Planning } from './plan.js';
import type { StoredGroup } from './stored-directory.js';

/** An import deletes no group, so one that the source has dropped goes on admitting people until someone notices. */
export async function reportAbsentGroups(
  { source, stored, options, report }: Planning,
  absent: StoredGroup[],
  { users }: UserPlan,
  { groups, missing }: Pick<Plan, 'groups' | 'missing'>,
): Promise<void> {
  // A roster that only adds is not meant to hold every group.
  if (absent.length === 0 || !source.canListGroups || (source.listsGroupsOnUsers && options.addOnly)) return;
  const switched = (active: boolean): number[] =>
    users.flatMap(({ update }) => (update?.active === active ? update.seq : []));
  const leavers = groups.flatMap(({ source, leaving }) => (source ? [] : leaving));
  const counts = await stored.countActiveMembers(
    absent.map(({ seq }) => seq),
    switched(true),
    switched(false).concat([...leavers, ...missing].map(({ seq }) => seq!)),
  );
  const countOf = ({ seq }: StoredGroup): number => counts.get(seq) ?? 0;
  for (const group of absent.toSorted((a, b) => countOf(b) - countOf(a))) {
    const count = countOf(group);
    report.caution(
      'absentGroups',
      group.displayName,
      `still admits ${count} ${count === 1 ? 'person' : 'people'}`,
    );
  }
}
