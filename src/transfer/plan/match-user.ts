import { foldCase } from '../../platform/text/fold-case.js';
import { defaultDisplayName } from '../../users/user-rules.js';
import { kindOfSourceId } from '../readers/source-id.js';
import type { Identity, SourceUser } from '../source/source.js';
import { addressOf, loginIn, type StoredUser } from './stored-directory.js';

type Holders = Record<'sourceId' | 'userName' | 'posixName' | 'uid' | 'externalId', StoredUser | undefined>;

/** Finds, among some stored users, the one that a record of the file stands for. */
export class UserMatcher {
  private readonly byUserName = new Map<string, StoredUser>();
  private readonly byPosixName = new Map<string, StoredUser>();
  private readonly byUid = new Map<number, StoredUser>();
  private readonly bySourceId = new Map<string | undefined, StoredUser>();
  private readonly byExternalId = new Map<string, StoredUser[]>();
  private byEmail: Map<string, StoredUser[]> | undefined;

  constructor(
    private readonly users: StoredUser[],
    /** An externalId that several records of the file share cannot identify a user. */
    private readonly sharedExternalIds: ReadonlySet<string>,
  ) {
    for (const user of users) {
      this.byUserName.set(foldCase(user.userName), user);
      this.byPosixName.set(foldCase(user.posixName), user);
      this.byUid.set(user.uid, user);
      for (const id of user.sourceIds) this.bySourceId.set(id, user);
      if (user.externalId !== null) append(this.byExternalId, user.externalId, user);
    }
  }

  /** Matches by source id, names and ids. Matching by email is left to `withAddress`. */
  match(user: SourceUser): StoredUser | undefined {
    if (this.users.length === 0) return undefined;
    const { sourceId, userName, posixName, uid, externalId } = this.holders(user.values, user.sourceId);
    if (user.knownByLogin) return sourceId ?? posixName ?? userName ?? externalId;
    const byName = user.knownByEmail && !isSame(userName?.email, user.values.userName) ? undefined : userName;
    return sourceId ?? byName ?? externalId ?? (posixName === uid ? posixName : undefined);
  }

  /** Whether the record wants a name that the source's other account has here. Another record may rename that one. */
  wantsNameOfAnother(user: SourceUser): boolean {
    if (user.sourceId === undefined || this.users.length === 0) return false;
    const { sourceId: self, userName, posixName } = this.holders(user.values, user.sourceId);
    return [userName, posixName].some(
      (holder) => holder && holder !== self && isAnotherAccount(user, holder),
    );
  }

  /** Those who have the record's address, as their email or their name. */
  withAddress({ values }: SourceUser): StoredUser[] {
    if (!this.byEmail) {
      this.byEmail = new Map();
      for (const user of this.users)
        if (user.email !== null) append(this.byEmail, foldCase(user.email), user);
    }
    const address = addressOf(values);
    if (address === undefined) return [];
    const [named, others = []] = [this.byUserName.get(address), this.byEmail.get(address)];
    return named && !others.includes(named) ? [named, ...others] : others;
  }

  /**
   * The stored user whose POSIX name the record's user name suggests, unless their emails or source ids differ.
   * If they may be the same person, `resemblance` says what they have in common.
   */
  namesake(record: SourceUser): { user: StoredUser; resemblance?: string } | undefined {
    const { values, knownByEmail } = record;
    const user = this.byPosixName.get(loginIn(values));
    if (!user || (user.email !== null && addressOf(values) !== undefined) || isAnotherAccount(record, user))
      return undefined;
    const fullName = values.displayName ?? defaultDisplayName(values);
    if (isSame(user.displayName, fullName)) return { user, resemblance: 'login and full name' };
    // A record with a different user name is another person. One that is named only by an email address may be
    // the same person, unless both have full names and those differ.
    const logins = [values.userName, user.userName, user.posixName];
    const lacksName = logins.some((login) => isSame(login, fullName) || isSame(login, user.displayName));
    const isAddress = knownByEmail || (values.userName.includes('@') && !user.userName.includes('@'));
    return { user, resemblance: isAddress && lacksName ? 'login' : undefined };
  }

  /** Why the record cannot be written as `self`, or as a new user, without taking what another user has. */
  clash(user: SourceUser, self: StoredUser | undefined): string | undefined {
    if (this.users.length === 0) return undefined;
    const { values, knownByLogin } = user;
    const held = this.holders(values);
    const isOther = (other: StoredUser | undefined): other is StoredUser =>
      other !== undefined && other !== self;
    if (!knownByLogin && isOther(held.externalId) && self?.externalId !== values.externalId) {
      return `the externalId belongs to ${held.externalId.userName}, but the userName belongs to another user. Correct one of them`;
    }
    if (self && isOther(held.userName) && userNameAfter(user, self) === values.userName) {
      return `the record is about ${self.userName}, but its new name belongs to another user. Rename that user in Rollcall first`;
    }
    if (isOther(held.posixName))
      return `the POSIX username ${values.posixName} belongs to ${held.posixName.userName}`;
    if (!isOther(held.uid)) return undefined;
    const advice = self
      ? ''
      : `. If that is the same person, first change their names in Rollcall to ${values.userName}`;
    return `the UID ${values.uid} belongs to ${held.uid.userName}${advice}`;
  }

  /** Everyone whom this record could be about. */
  candidates({ values, sourceId }: SourceUser): StoredUser[] {
    return Object.values(this.holders(values, sourceId)).filter((user) => user !== undefined);
  }

  private holders({ userName, posixName, uid, externalId }: Identity, sourceId?: string): Holders {
    const withId =
      externalId && !this.sharedExternalIds.has(externalId) ? this.byExternalId.get(externalId) : undefined;
    return {
      sourceId: this.bySourceId.get(sourceId),
      userName: this.byUserName.get(foldCase(userName)),
      posixName: posixName === undefined ? undefined : this.byPosixName.get(foldCase(posixName)),
      uid: uid === undefined ? undefined : this.byUid.get(uid),
      externalId: withId?.length === 1 ? withId[0] : undefined,
    };
  }
}

/** If the file gives only a login or an email, the user keeps their stored userName, unless the source renamed them. */
export function userNameAfter(
  { values, knownByLogin, knownByEmail, sourceId }: SourceUser,
  stored: StoredUser,
): string {
  if (knownByEmail) return isSame(stored.userName, stored.email) ? values.userName : stored.userName;
  const isRenamed =
    stored.sourceIds.includes(sourceId!) &&
    ![stored.userName, stored.posixName].some((name) => isSame(name, values.userName));
  return knownByLogin && !isRenamed ? stored.userName : values.userName;
}

/** A source gives a new id to an account that is deleted and made again, maybe for somebody else. */
export function isAnotherAccount({ sourceId, values }: SourceUser, stored: StoredUser): boolean {
  if (sourceId === undefined || values.uid === stored.uid) return false;
  return stored.sourceIds.some((id) => id !== sourceId && kindOfSourceId(id) === kindOfSourceId(sourceId));
}

export function hasOtherExternalId({ values }: SourceUser, stored: StoredUser): boolean {
  return Boolean(values.externalId && stored.externalId && values.externalId !== stored.externalId);
}

function isSame(a: string | null | undefined, b: string | null): boolean {
  return Boolean(a && b && foldCase(a) === foldCase(b));
}

/** The externalIds that occur in more than one record. */
export function sharedExternalIds(users: SourceUser[]): Set<string> {
  const [seen, shared] = [new Set<string>(), new Set<string>()];
  for (const { values } of users) {
    if (values.externalId) (seen.has(values.externalId) ? shared : seen).add(values.externalId);
  }
  return shared;
}

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
