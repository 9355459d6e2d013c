import { readKeyLine } from '../../users/ssh-keys/ssh-key-rules.js';
import { ExampleList } from '../example-list.js';
import type { SourceUser } from '../source/source.js';
import { allowIdChanges, idChangeFault } from './describe-changes.js';
import { hasOtherExternalId, isAnotherAccount, type UserMatcher } from './match-user.js';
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

/** Turns each record into a new user, an update of a stored one, or a problem. */
export class UserPlanner {
  readonly plan: UserPlan = { users: [], bySeq: new Map(), untouched: new Set(), currentGroups: new Set() };
  readonly updates: UserUpdates;
  readonly namesakes = new ExampleList();
  readonly withRevokedKeys = new ExampleList();
  round = 0;

  constructor(
    private readonly planning: Planning,
    private readonly revokedKeys: ReadonlySet<string>,
  ) {
    this.updates = new UserUpdates(planning);
  }

  planRecord(user: SourceUser, match: StoredUser | undefined, matcher: UserMatcher): void {
    const { plan } = this;
    if (!match && this.planning.deleted.skipUser(user)) return;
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
    if (this.round > 0) planned.round = this.round;
    plan.users.push(planned);
    plan.bySeq.set(match.seq, planned);
    if (user.groups) for (const group of match.groups) plan.currentGroups.add(group);
  }

  /** For a record that matches nobody by name or id. It may still be about a stored user with the same email or login. */
  planUnmatched(user: SourceUser, matcher: UserMatcher): void {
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
        return this.planRecord(user, holders[0], matcher);
      return this.reject(
        user,
        `the email belongs to ${holders[0].userName}, who has another externalId. Change the email in Rollcall, or, if they are the same person, use --lookalikes same`,
        holders,
      );
    }

    const namesake = matcher.namesake(user);
    const isFree = (other: StoredUser): boolean =>
      !this.plan.bySeq.has(other.seq) && !hasOtherExternalId(user, other);
    const alike = (holders.length === 0 && namesake?.resemblance ? [namesake.user] : holders).filter(isFree);
    if (!alike[0] || lookalikes === 'new' || user.values.uid !== undefined) {
      if (namesake && isFree(namesake.user)) this.namesakes.add(user.values.userName);
      return this.planRecord(user, undefined, matcher);
    }
    if (lookalikes === 'same' && alike.length === 1) return this.planRecord(user, alike[0], matcher);
    const resemblance = holders.length > 0 ? 'email' : namesake?.resemblance;
    const ifSame = alike.length === 1 ? 'use --lookalikes same' : 'give the record their userName';
    this.reject(
      user,
      `this may be the stored user ${alike[0].userName}, who has the same ${resemblance}. If it is, ${ifSame}. To create another user with a new UID, use --lookalikes new`,
      alike,
    );
  }

  /** For an entry that the source has deleted. Disables the stored user, unless the entry was an earlier holder of the name. */
  planTombstone(user: SourceUser, matcher: UserMatcher): void {
    const match = matcher.match(user);
    if (!match || this.plan.bySeq.has(match.seq) || this.plan.untouched.has(match.seq)) return;
    const hasOtherId = isAnotherAccount(user, match) || (user.values.uid ?? match.uid) !== match.uid;
    if (hasOtherId && !match.sourceIds.includes(user.sourceId!)) return;
    const values = { userName: match.userName, posixName: match.posixName, active: false };
    const groups = this.planning.source.listsGroupsOnUsers ? [] : undefined;
    this.planRecord({ line: user.line, values, groups, knownByLogin: true, isDeleted: true }, match, matcher);
  }

  private findProblem(
    user: SourceUser,
    match: StoredUser | undefined,
    matcher: UserMatcher,
  ): string | undefined {
    const { options } = this.planning;
    const duplicate = match && this.plan.bySeq.get(match.seq);
    if (duplicate && options.addOnly && isAnotherAccount(user, match)) {
      return `line ${duplicate.source.line} renames the stored user ${match.userName}, which an import that only adds cannot do. To free the name, leave out --add-only`;
    }
    if (duplicate) {
      return `this record and line ${duplicate.source.line} are both about the stored user ${match.userName}. Remove one of them, or rename that user in Rollcall first`;
    }
    const clash = matcher.clash(user, match);
    if (clash !== undefined || !match || options.allowIdChanges) return clash;
    return isAnotherAccount(user, match)
      ? `the source has another id for ${match.userName} than before, so this may be somebody else. If so, rename or delete the stored user. If it is the same person, ${allowIdChanges(options)}`
      : idChangeFault(match, user.values, options);
  }

  /** An invalid key is accepted if the user has it already. Returns null if an invalid key makes the whole record invalid. */
  private keysOf(user: SourceUser, match: StoredUser | undefined): string[] | undefined | null {
    let keys: string[] | undefined | null = this.withoutRevokedKeys(user);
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

  private withoutRevokedKeys({ keys, values, line }: SourceUser): string[] | undefined {
    if (!keys || this.revokedKeys.size === 0) return keys;
    const allowed = keys.filter((key) => !this.revokedKeys.has(readKeyLine(key).base64));
    if (allowed.length < keys.length) this.withRevokedKeys.add(`${values.userName} (line ${line})`);
    return allowed;
  }

  private reject(user: SourceUser, message: string | undefined, concerned: StoredUser[]): void {
    const faults = message === undefined ? [] : [{ line: user.line, message }];
    this.planning.report.reject('user', user.values.userName, user, faults);
    for (const { seq } of concerned) this.plan.untouched.add(seq);
  }
}
