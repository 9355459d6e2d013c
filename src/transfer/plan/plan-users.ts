import { loadNamePicker } from '../../posix/posix-names.js';
import { uidWarning } from '../../posix/posix-rules.js';
import { batchesOf, withProgress } from '../batches.js';
import { withoutDomain } from '../readers/unix/unix-names.js';
import type { SourceUser } from '../source/source.js';
import { ExampleList } from '../example-list.js';
import { idChangeFault } from './describe-changes.js';
import { hasOtherExternalId, isAnotherAccount, UserMatcher } from './match-user.js';
import { UserUpdates } from './plan-update.js';
import type { PlannedUser, Planning } from './plan.js';
import type { StoredUser } from './stored-directory.js';

export interface UserPlan {
  users: PlannedUser[];
  /** The planned users that are stored already. */
  bySeq: Map<number, PlannedUser>;
  /** Stored users whom a skipped or invalid record may be about. They are left exactly as they are. */
  untouched: Set<number>;
  /** The stored groups of users whose record lists their groups. */
  currentGroups: Set<number>;
}

/** Emails have no index, so each search for them reads the whole organization. */
const RECORDS_PER_SEARCH = 50_000;

/** Decides whom each record is about: by names and ids first, and for the rest by what they resemble. */
export async function planUsers(planning: Planning): Promise<UserPlan> {
  const { source, stored, options, report } = planning;
  const planner = new UserPlanner(planning);
  const sharedIds = sharedExternalIds(source.users);
  const isFirst = !(await stored.hasUsers());
  const matcherFor = async (users: SourceUser[], resembling: boolean): Promise<UserMatcher> => {
    const identities = isFirst ? [] : users.map(({ values, sourceId }) => ({ ...values, sourceId }));
    return new UserMatcher(await stored.usersLike(identities, resembling), sharedIds);
  };

  const unmatched: SourceUser[] = [];
  for (const batch of withProgress('Planning', source.users, options.progress)) {
    const matcher = await matcherFor(batch, false);
    for (const user of batch) {
      const match = matcher.match(user);
      if (match || isFirst || (user.values.uid !== undefined && !user.knownByEmail))
        planner.take(user, match, matcher);
      else unmatched.push(user);
    }
  }
  for (const batch of batchesOf(unmatched, RECORDS_PER_SEARCH)) {
    const matcher = await matcherFor(batch, true);
    for (const user of batch) planner.takeUnmatched(user, matcher);
  }
  const { plan } = planner;
  for (const batch of batchesOf(source.skippedUsers, RECORDS_PER_SEARCH)) {
    const byEmail = batch.filter(({ email }) => email);
    const like = [...(await stored.usersLike(batch, false)), ...(await stored.usersLike(byEmail, true))];
    for (const { seq } of like) plan.untouched.add(seq);
  }
  for (const batch of batchesOf(source.deleted)) {
    const matcher = await matcherFor(batch, false);
    for (const user of batch) planner.takeDeleted(user, matcher);
  }

  if (unmatched.length > 0) plan.users.sort((a, b) => a.source.line - b.source.line);
  await derivePosixNames(plan.users, planning);
  planner.updates.writeNotes();
  const high = plan.users.filter(({ isNew, source }) => isNew && uidWarning(source.values.uid ?? 0));
  if (high[0])
    report.note(`${uidWarning(high[0].source.values.uid!)} Users with such a UID: ${report.names(high)}.`);
  report.noteExamples(
    planner.namesakes,
    "New users whose name is a stored user's login, and who get another",
  );
  return plan;
}

class UserPlanner {
  readonly plan: UserPlan = { users: [], bySeq: new Map(), untouched: new Set(), currentGroups: new Set() };
  readonly updates: UserUpdates;
  readonly namesakes = new ExampleList();

  constructor(private readonly planning: Planning) {
    this.updates = new UserUpdates(planning);
  }

  take(user: SourceUser, match: StoredUser | undefined, matcher: UserMatcher): void {
    const { plan } = this;
    const message = this.findProblem(user, match, matcher);
    const keys = message === undefined ? this.keysOf(user, match) : null;
    if (keys === null) return this.reject(user, message, matcher.candidates(user).concat(match ?? []));
    if (!match) {
      plan.users.push({
        seq: undefined,
        name: user.values.userName,
        source: user,
        isNew: true,
        keys,
        sourceId: user.sourceId,
      });
      return;
    }
    const planned = this.updates.plan(user, keys, match);
    plan.users.push(planned);
    plan.bySeq.set(match.seq, planned);
    if (user.groups) for (const group of match.groups) plan.currentGroups.add(group);
  }

  /** A record that would otherwise become a new user, perhaps the duplicate of a stored one. */
  takeUnmatched(user: SourceUser, matcher: UserMatcher): void {
    const { lookalikes } = this.planning.options;
    const holders = matcher.withAddress(user);
    if (user.knownByEmail && holders.length > 1) {
      const names = holders.slice(0, 5).map(({ userName }) => userName);
      return this.reject(
        user,
        `the email could mean ${names.join(' or ')}. Give a userName, or change an email in Rollcall`,
        holders,
      );
    }
    if (user.knownByEmail && holders[0]) {
      if (lookalikes === 'same' || !hasOtherExternalId(user, holders[0]))
        return this.take(user, holders[0], matcher);
      return this.reject(
        user,
        `the email belongs to ${holders[0].userName}, who has another externalId. Change the email in Rollcall, or add --lookalikes same`,
        holders,
      );
    }

    const namesake = matcher.namesake(user);
    const isFree = (other: StoredUser): boolean =>
      !this.plan.bySeq.has(other.seq) && !hasOtherExternalId(user, other);
    const alike = (holders.length === 0 && namesake?.sign ? [namesake.user] : holders).filter(isFree);
    if (!alike[0] || lookalikes === 'new' || user.values.uid !== undefined) {
      if (namesake && isFree(namesake.user)) this.namesakes.add(user.values.userName);
      return this.take(user, undefined, matcher);
    }
    if (lookalikes === 'same' && alike.length === 1) return this.take(user, alike[0], matcher);
    const sign = holders.length > 0 ? 'email' : namesake?.sign;
    this.reject(
      user,
      `this may be the stored user ${alike[0].userName}, who has the same ${sign}. Say which: --lookalikes same, or --lookalikes new for another user with a new UID`,
      alike,
    );
  }

  /** Disables the stored user, unless a live record is about them or their name was somebody else's before. */
  takeDeleted(user: SourceUser, matcher: UserMatcher): void {
    const match = matcher.match(user);
    if (!match || this.plan.bySeq.has(match.seq) || this.plan.untouched.has(match.seq)) return;
    const hasOtherId = isAnotherAccount(user, match) || (user.values.uid ?? match.uid) !== match.uid;
    if (hasOtherId && !match.sourceIds.includes(user.sourceId!)) return;
    const values = { userName: match.userName, posixName: match.posixName, active: false };
    const groups = this.planning.source.listsGroupsOnUsers ? [] : undefined;
    this.take({ line: user.line, values, groups, knownByLogin: true, isDeleted: true }, match, matcher);
  }

  private findProblem(
    user: SourceUser,
    match: StoredUser | undefined,
    matcher: UserMatcher,
  ): string | undefined {
    const duplicate = match && this.plan.bySeq.get(match.seq);
    if (duplicate)
      return `this record and line ${duplicate.source.line} are both about the stored user ${match.userName}`;
    const clash = matcher.clash(user, match);
    if (clash !== undefined || !match || this.planning.options.allowIdChanges) return clash;
    return isAnotherAccount(user, match)
      ? `the source has another id for ${match.userName} than before, so this may be somebody else. If so, rename or delete the stored user; if not, allow id changes (--allow-id-changes)`
      : idChangeFault(match, user.values);
  }

  /** A key that today's rules refuse passes if the user has it already. Null if one takes the record with it. */
  private keysOf(user: SourceUser, match: StoredUser | undefined): string[] | undefined | null {
    let keys: string[] | undefined | null = user.keys;
    for (const { text, place, message } of user.refusedKeys ?? []) {
      const held = match?.keys.find(
        (line) => line.trim() === text.replace(/[ \t]+/g, ' ') || line.trim() === text,
      );
      if (held !== undefined) keys &&= [...new Set([...keys, held])];
      else this.planning.report.problem(place ?? user, user.values.userName, message);
      if (held === undefined && !place) keys = null;
    }
    return keys;
  }

  private reject(user: SourceUser, message: string | undefined, concerned: StoredUser[]): void {
    const faults = message === undefined ? [] : [{ line: user.line, message }];
    this.planning.report.reject('user', user.values.userName, user, faults);
    for (const { seq } of concerned) this.plan.untouched.add(seq);
  }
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

function sharedExternalIds(users: SourceUser[]): Set<string> {
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const { values } of users) {
    if (values.externalId) (seen.has(values.externalId) ? shared : seen).add(values.externalId);
  }
  return shared;
}
