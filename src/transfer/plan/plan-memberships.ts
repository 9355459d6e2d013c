import { setImmediate } from 'node:timers/promises';
import { foldCase } from '../../platform/text/fold-case.js';
import { batchesOf } from '../batches.js';
import { isSafeToShow } from '../report-builder.js';
import type { MemberReference } from '../readers/findings.js';
import { withoutDomain } from '../readers/unix/unix-names.js';
import type { SourceGroup } from '../source/source.js';
import { ExampleList } from '../example-list.js';
import type { FileMembers } from './file-members.js';
import type { GroupPlan } from './plan-groups.js';
import { MembershipTermsPlanner } from './plan-membership-terms.js';
import type { UserPlan } from './user-planner.js';
import type { Member, PlannedGroup, PlannedUser, Planning } from './plan.js';
import type { StoredGroup } from './stored-directory.js';

type Wanted = Map<PlannedGroup, Member[]>;

const GROUPS_PER_READ = 25;

/** For CSV: a user's record lists all their groups. Returns the groups concerned, named in the file or not. */
export async function planMembershipsFromUsers(
  planning: Planning,
  { users, bySeq, currentGroups }: UserPlan,
  { named: groups, deleted }: GroupPlan,
  storedGroups: StoredGroup[],
): Promise<PlannedGroup[]> {
  const wanted: Wanted = new Map([...groups.values()].map((group) => [group, []]));
  // If a name in a user's cell was refused, it may have meant one of their groups, so they leave none.
  const unsure = new Set<PlannedUser>();
  for (const user of users) {
    for (const named of user.source.groups ?? []) {
      if (deleted.has(named)) continue;
      const members = wanted.get(groups.get(named)!);
      if (!members) unsure.add(user);
      else if (members.at(-1) !== user && !user.isLeftUnchanged) members.push(user);
    }
  }
  const named = new Set([...wanted.keys()].map(({ seq }) => seq));
  for (const { seq, displayName, posixName, gid } of storedGroups) {
    if (named.has(seq) || !currentGroups.has(seq)) continue;
    wanted.set(
      { seq, isNew: false, values: { displayName, posixName, gid }, joining: [], leaving: [], changes: [] },
      [],
    );
  }
  await compare(planning, wanted, bySeq, (seq) => {
    const user = bySeq.get(seq);
    return user?.source.groups !== undefined && !unsure.has(user);
  });

  for (const { values, joining, leaving } of wanted.keys()) {
    const tell = (seq: number | undefined, change: string): void => {
      const user = seq === undefined ? undefined : bySeq.get(seq);
      if (user) (user.changes ??= []).push(change);
    };
    const [joins, leaves] = [`joins ${values.displayName}`, `leaves ${values.displayName}`];
    for (const { seq } of joining) tell(seq, joins);
    for (const { seq } of leaving) tell(seq, leaves);
  }
  return [...wanted.keys()].filter(
    ({ source, leaving, isNew, joining }) => (source && (!isNew || joining.length > 0)) || leaving.length > 0,
  );
}

/** For LDIF and group files: a group lists all its members. */
export async function planMembershipsFromGroups(
  planning: Planning,
  { bySeq }: UserPlan,
  groups: Map<SourceGroup, PlannedGroup>,
  fileMembers: FileMembers,
): Promise<PlannedGroup[]> {
  const { source, report } = planning;
  const storedMembers = await storedMembersNotInFile(planning, [...groups.keys()], fileMembers);
  const find = (reference: MemberReference): Member | null | undefined => {
    const inFile = fileMembers.find(reference);
    return inFile === undefined ? storedMembers.get(foldCase(String(reference))) : inFile;
  };
  // A domain account's name may hold spaces. A space is read as a comma only if each word is a user.
  const namesMeant = (reference: MemberReference): MemberReference[] => {
    const words = find(reference) === undefined ? wordsOf(reference) : [];
    return words.length > 0 && words.every((word) => find(word) !== undefined) ? words : [reference];
  };
  const wanted: Wanted = new Map();
  const [unknown, unlisted, kept] = [new ExampleList(), new ExampleList(), new ExampleList()];
  for (const [group, planned] of groups) {
    if (!group.members) continue;
    const { displayName } = planned.values;
    const members = new Set<Member>();
    for (const reference of source.format === 'passwd' ? group.members.flatMap(namesMeant) : group.members) {
      const member = find(reference);
      if (member) members.add(member);
      else if (member === undefined)
        unknown.add(`${isSafeToShow(String(reference)) ? reference : 'one'} in ${displayName}`);
    }
    if (fileMembers.primaryMembers(group).some((user) => !members.has(user))) unlisted.add(displayName);
    wanted.set(
      planned,
      [...members].filter(({ seq }) => !bySeq.get(seq!)?.isLeftUnchanged),
    );
    await setImmediate();
  }

  // A file with users may be one source of several, so it removes only its own users from groups.
  const groupsOnly = source.users.length + source.skippedUsers.length === 0;
  await compare(planning, wanted, bySeq, (seq) => groupsOnly || bySeq.has(seq), kept);
  report.noteExamples(unknown, 'Members left out, because neither the file nor Rollcall has such a user');
  report.noteExamples(
    unlisted,
    "These groups are somebody's primary group but do not list them, so they do not become a member",
  );
  report.noteExamples(kept, 'These groups keep members who are not in the file');
  return [...groups.values()];
}

function wordsOf(reference: MemberReference): string[] {
  const name = String(reference);
  return withoutDomain(name) === name ? name.split(/\s+/) : [];
}

/** The stored users that groups name, and that the file does not hold. */
async function storedMembersNotInFile(
  { stored }: Planning,
  groups: SourceGroup[],
  fileMembers: FileMembers,
): Promise<Map<string, Member>> {
  const names = new Set<string>();
  for (const { members = [] } of groups) {
    for (const reference of members) {
      if (fileMembers.find(reference) !== undefined) continue;
      for (const name of [String(reference), ...wordsOf(reference)]) names.add(name);
    }
  }
  const storedMembers = new Map<string, Member>();
  for (const batch of batchesOf(names)) {
    for (const user of await stored.usersWithLogins(batch)) storedMembers.set(foldCase(user.name), user);
  }
  return storedMembers;
}

/** Fills in who joins and who leaves each group, and their ends and reasons. `kept` collects the groups that keep a member whom the file does not list. */
async function compare(
  planning: Planning,
  wanted: Wanted,
  bySeq: Map<number, PlannedUser>,
  mayLeave: (seq: number) => boolean,
  kept?: ExampleList,
): Promise<void> {
  const { stored, options, report } = planning;
  const terms = new MembershipTermsPlanner(planning);
  for (const [group, members] of wanted) wanted.set(group, terms.withoutEnded(group, members));
  for (const [group, members] of wanted) if (group.isNew) group.joining = members;
  for (const batch of batchesOf(
    [...wanted].filter(([{ isNew }]) => !isNew),
    GROUPS_PER_READ,
  )) {
    const current = await stored.membersOf(batch.map(([{ seq }]) => seq!));
    for (const [group, members] of batch) {
      const unlisted = new Set<number | undefined>(current.get(group.seq!));
      group.joining = members.filter(({ seq }) => !unlisted.delete(seq));
      if (options.addOnly) unlisted.clear();
      const leaving = [...(unlisted as Set<number>)].filter(mayLeave);
      const names = await stored.userNames(leaving.filter((seq) => !bySeq.has(seq)));
      group.leaving = leaving.map((seq) => bySeq.get(seq) ?? { seq, name: names.get(seq)! });
      if (unlisted.size > leaving.length) kept?.add(group.values.displayName);
      if (group.joining.length > 0) group.changes.push(`adds ${report.names(group.joining)}`);
      if (leaving.length > 0) group.changes.push(`removes ${report.names(group.leaving)}`);
    }
  }
  for (const [group, members] of wanted) await terms.plan(group, members);
  terms.writeNotes();
}
