import { PosixNamePicker } from '../../posix/posix-names.js';
import { displayNameAfter } from '../../users/user-rules.js';
import { batchesOf, withProgress } from '../batches.js';
import type { SourceUser } from '../source/source.js';
import { Tally } from '../tally.js';
import { describeChanges, idChangeFault } from './describe-changes.js';
import { UserMatcher } from './match-user.js';
import type { PlannedUser, Planning } from './plan.js';
import type { StoredUser } from './stored-directory.js';

export interface UserPlan {
  users: PlannedUser[];
  /** The planned users that are stored already. */
  bySeq: Map<number, PlannedUser>;
  /** Stored users whom a skipped or invalid record may be about. They are left exactly as they are. */
  spared: Set<number>;
  /** The stored groups of users whose record lists their groups. */
  groupsHeld: Set<number>;
}

export async function planUsers(planning: Planning): Promise<UserPlan> {
  const { source, stored, options, ledger } = planning;
  const plan: UserPlan = { users: [], bySeq: new Map(), spared: new Set(), groupsHeld: new Set() };
  const sharedIds = sharedExternalIds(source.users);
  const stillDisabled = new Tally();

  for (const batch of withProgress('Planning', source.users, options.progress)) {
    const matcher = new UserMatcher(await stored.usersLike(batch.map(({ values }) => values)), sharedIds);
    for (const user of batch) {
      const { line, values } = user;
      const match = matcher.match(user);
      const twin = match && plan.bySeq.get(match.seq);
      const message =
        (twin &&
          `this record and line ${twin.source.line} are both about the stored user ${match.userName}`) ??
        matcher.clash(user, match) ??
        (match && !options.allowIdChanges ? idChangeFault(match, values) : undefined);
      if (message !== undefined) {
        ledger.reject('user', values.userName, user, [{ line, message }]);
        for (const { seq } of matcher.candidates(values)) plan.spared.add(seq);
      } else if (match) {
        const planned = planUpdate(user, match);
        plan.users.push(planned);
        plan.bySeq.set(match.seq, planned);
        if (user.groups) for (const group of match.groups) plan.groupsHeld.add(group);
        if (!match.active && values.active === undefined) stillDisabled.add(match.userName);
      } else {
        plan.users.push({
          seq: undefined,
          name: values.userName,
          source: user,
          isNew: true,
          derivedPosixName: undefined,
        });
      }
    }
  }

  for (const batch of batchesOf(source.withheld)) {
    for (const { seq } of await stored.usersLike(batch)) plan.spared.add(seq);
  }
  await derivePosixNames(plan.users, planning);
  ledger.noteCases(
    stillDisabled,
    'Disabled in Rollcall, and staying so because the file does not say who is active',
  );
  return plan;
}

function planUpdate(source: SourceUser, before: StoredUser): PlannedUser {
  const { seq, keys } = before;
  const given = source.knownByLogin ? { ...source.values, userName: before.userName } : source.values;
  const after = { ...given, displayName: displayNameAfter(before, given) };
  const planned: PlannedUser = { seq, name: after.userName, source, isNew: false };
  const changes = describeChanges(before, after);
  if (changes.length > 0) planned.update = { ...before, ...after };

  // Order is not compared: an LDAP server may list the same keys in any.
  const wanted = source.keys ?? keys;
  const added = wanted.filter((line) => !keys.includes(line)).length;
  const removed = keys.filter((line) => !wanted.includes(line)).length;
  if (added + removed > 0) {
    planned.replacesKeys = true;
    changes.push(`SSH keys: ${added} added, ${removed} removed`);
  }
  if (changes.length > 0) planned.changes = changes;
  return planned;
}

/** Comes last, so that a derived name never takes one that a later line asks for. */
async function derivePosixNames(users: PlannedUser[], { stored }: Planning): Promise<void> {
  const unnamed = users.filter(({ isNew, source }) => isNew && source.values.posixName === undefined);
  if (unnamed.length === 0) return;
  const chosen = users.flatMap(({ source }) => source.values.posixName ?? []);
  const picker = new PosixNamePicker('user', chosen.concat(await stored.posixUsernames()));
  for (const user of unnamed) user.derivedPosixName = picker.pick(user.name);
}

function sharedExternalIds(users: SourceUser[]): Set<string> {
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const { values } of users) {
    if (values.externalId) (seen.has(values.externalId) ? shared : seen).add(values.externalId);
  }
  return shared;
}
