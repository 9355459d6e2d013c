import { loadNamePicker } from '../../posix/posix-names.js';
import { uidWarning } from '../../posix/posix-rules.js';
import { batchesOf, withProgress, withReadAhead } from '../batches.js';
import { withoutDomain } from '../readers/unix/unix-names.js';
import type { SourceUser } from '../source/source.js';
import { UserMatcher } from './match-user.js';
import type { PlannedUser, Planning } from './plan.js';
import type { StoredUser } from './stored-directory.js';
import { type UserPlan, UserPlanner } from './user-planner.js';

/** Emails have no index, so each search for them reads the whole organization. */
const RECORDS_PER_SEARCH = 50_000;

/** How long a chain of renames may be, in which each user takes the name that the next gives up. */
const MAX_RENAME_ROUNDS = 10;

/** Decides whom each record is about: by names and ids first, and for the rest by what they resemble. */
export async function planUsers(planning: Planning, sharedIds: ReadonlySet<string>): Promise<UserPlan> {
  const { source, stored, options, report } = planning;
  const planner = new UserPlanner(planning, await stored.revokedKeys());
  const { plan } = planner;
  const isFirst = !(await stored.hasUsers());
  const storedLike = (users: SourceUser[], resembling = false): Promise<StoredUser[]> => {
    const identities = isFirst ? [] : users.map(({ values, sourceId }) => ({ sourceId, ...values }));
    return stored.usersLike(identities, resembling, source.listsGroupsOnUsers);
  };
  const matcherOf = (like: StoredUser[]): UserMatcher => {
    // After the first round, stored users are seen under the names that the plan gives them.
    const current = planner.round === 0 ? like : like.map((user) => plan.bySeq.get(user.seq)?.update ?? user);
    return new UserMatcher(current, sharedIds);
  };

  const unmatched: SourceUser[] = [];
  // A record that wants another account's name waits for a later round, since the file may rename that account.
  let waiting = source.users;
  for (let isLastRound = false; waiting.length > 0; planner.round++) {
    const postponed: SourceUser[] = [];
    const batches = withProgress('Planning', waiting, options.progress);
    for await (const [batch, like] of withReadAhead(batches, storedLike)) {
      const matcher = matcherOf(like);
      for (const user of batch) {
        const match = matcher.match(user);
        if (!isLastRound && matcher.wantsNameOfAnother(user)) postponed.push(user);
        else if (match || isFirst || (user.values.uid !== undefined && !user.knownByEmail))
          planner.planRecord(user, match, matcher);
        else unmatched.push(user);
      }
    }
    isLastRound = postponed.length === waiting.length || planner.round >= MAX_RENAME_ROUNDS;
    waiting = postponed;
  }
  for (const batch of batchesOf(unmatched, RECORDS_PER_SEARCH)) {
    const matcher = matcherOf(await storedLike(batch, true));
    for (const user of batch) planner.planUnmatched(user, matcher);
  }
  for (const batch of batchesOf(source.skippedUsers, RECORDS_PER_SEARCH)) {
    const byEmail = batch.filter(({ email }) => email);
    const like = [...(await stored.usersLike(batch, false)), ...(await stored.usersLike(byEmail, true))];
    for (const { seq } of like) plan.untouched.add(seq);
  }
  for (const batch of batchesOf(source.deleted)) {
    const matcher = matcherOf(await storedLike(batch));
    for (const user of batch) planner.planTombstone(user, matcher);
  }

  if (unmatched.length > 0 || planner.round > 1) plan.users.sort((a, b) => a.source.line - b.source.line);
  await derivePosixNames(plan.users, planning);
  planner.updates.writeNotes();
  const high = plan.users.filter(({ isNew, source }) => isNew && uidWarning(source.values.uid ?? 0));
  if (high[0])
    report.note(`${uidWarning(high[0].source.values.uid!)} Users with such a UID: ${report.names(high)}.`);
  report.noteExamples(
    planner.namesakes,
    'New users who get a numbered POSIX name, because a stored user has theirs',
  );
  report.noteExamples(
    planner.withRevokedKeys,
    'These users have a revoked SSH key in the file, which is left out',
  );
  return plan;
}

/** Comes last, so that a derived name never takes a name or a home that a later line asks for. */
async function derivePosixNames(
  users: PlannedUser[],
  { source: { format }, stored }: Planning,
): Promise<void> {
  const unnamed = users.filter(({ isNew, source }) => isNew && source.values.posixName === undefined);
  if (unnamed.length === 0) return;
  const picker = await loadNamePicker(stored.manager, stored.organizationId, 'user', {
    names: users.flatMap(({ source }) => source.values.posixName ?? []),
    homes: users.flatMap(({ source }) => source.values.home ?? []),
  });
  for (const user of unnamed)
    user.derivedPosixName = picker.pick(format === 'passwd' ? withoutDomain(user.name) : user.name);
}
