import { isDeepStrictEqual } from 'node:util';
import { NotFound } from '../../platform/errors/domain-errors.js';
import { groupIdsIn } from '../groups/machine-group-access.js';
import type { AccessPeriodView, AccessView, NamedMachineGroup } from './access-history.dto.js';
import { PastRules } from './past-rules.js';
import {
  type GroupPeriod,
  holdsAt,
  type MachineGroupPeriod,
  type MembershipPeriod,
  type Period,
  type Periods,
  type UserPeriod,
} from './periods.js';

interface AccessPeriod extends Period {
  access: AccessView & { machineGroup: NamedMachineGroup };
}

/** The access of everyone who has had this id, name or UID, to every machine group. The latest period comes first. */
export async function userAccessPeriods(periods: Periods, name: string): Promise<AccessPeriodView[]> {
  const seqs = await periods.usersKnownAs(name);
  if (seqs.length === 0) throw new NotFound('The records have no user with this id, name or UID.');
  const machineGroups = await periods.machineGroups();
  const allGroups = await periods.groups([...new Set(machineGroups.flatMap(groupIdsIn))]);
  const users = await periods.users(seqs);
  const memberships = await periods.memberships(seqs, [...new Set(allGroups.map(({ seq }) => seq))]);
  const joined = new Set(memberships.map(({ groupSeq }) => groupSeq));
  const groups = allGroups.filter(({ seq }) => joined.has(seq));

  const found = seqs.flatMap((seq) =>
    [...new Set(machineGroups.map(({ id }) => id))].flatMap((id) =>
      overlay(
        users.filter((user) => user.seq === seq),
        memberships.filter(({ userSeq }) => userSeq === seq),
        groups,
        machineGroups.filter((machineGroup) => machineGroup.id === id),
      ),
    ),
  );
  const changes = await periods.changes(
    found.flatMap(({ since, until }) => [since, until]).filter(Number.isFinite),
  );
  return found
    .sort((a, b) => b.since - a.since || a.access.machineGroup.name.localeCompare(b.access.machineGroup.name))
    .map(({ since, until, access }) => ({
      ...access,
      from: changes.get(since)?.committedAt.toISOString() ?? null,
      startedBy: changes.get(since)?.actor ?? null,
      until: changes.get(until)?.committedAt.toISOString() ?? null,
      endedBy: changes.get(until)?.actor ?? null,
    }));
}

/** Works out one user's access to one machine group after each change, and joins the periods that are alike. */
function overlay(
  user: UserPeriod[],
  memberships: MembershipPeriod[],
  groups: GroupPeriod[],
  machineGroup: MachineGroupPeriod[],
): AccessPeriod[] {
  const bounds = [...user, ...memberships, ...groups, ...machineGroup].flatMap(({ since, until }) => [
    since,
    until,
  ]);
  const clocks = [...new Set(bounds)].sort((a, b) => a - b);
  const result: AccessPeriod[] = [];
  for (const [index, until] of clocks.slice(1).entries()) {
    const since = clocks[index]!;
    const holds = holdsAt(since);
    const [userThen, rules] = [user.find(holds), machineGroup.find(holds)];
    if (!userThen || !rules) continue;
    const view = new PastRules(rules, groups.filter(holds)).accessOf(userThen, memberships.filter(holds));
    if (!view) continue;
    const access = { ...view, machineGroup: { id: rules.id, name: rules.name } };
    const previous = result.at(-1);
    if (previous?.until === since && isDeepStrictEqual(previous.access, access)) previous.until = until;
    else result.push({ since, until, access });
  }
  return result;
}
