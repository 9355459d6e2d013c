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
    /** An externalId that several records of the file share tells nobody apart. */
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

  /** Undefined also where only the email could tell. */
  match(user: SourceUser): StoredUser | undefined {
    if (this.users.length === 0) return undefined;
    const { sourceId, userName, posixName, uid, externalId } = this.holders(user.values, user.sourceId);
    if (user.knownByLogin) return sourceId ?? posixName ?? userName ?? externalId;
    const byName = user.knownByEmail && !isSame(userName?.email, user.values.userName) ? undefined : userName;
    return sourceId ?? byName ?? externalId ?? (posixName === uid ? posixName : undefined);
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
   * Whoever logs in under the name that a new user's would be derived from, unless their emails or source ids
   * differ. `sign` is what makes them a lookalike, if anything does.
   */
  namesake(record: SourceUser): { user: StoredUser; sign?: string } | undefined {
    const { values, knownByEmail } = record;
    const user = this.byPosixName.get(loginIn(values));
    if (!user || (user.email !== null && addressOf(values) !== undefined) || isAnotherAccount(record, user))
      return undefined;
    const fullName = values.displayName ?? defaultDisplayName(values);
    if (isSame(user.displayName, fullName)) return { user, sign: 'login and full name' };
    // A user name of its own sets a record apart. An address alone does so only with two full names that differ.
    const logins = [values.userName, user.userName, user.posixName];
    const lacksName = logins.some((login) => isSame(login, fullName) || isSame(login, user.displayName));
    const isAddress = knownByEmail || (values.userName.includes('@') && !user.userName.includes('@'));
    return { user, sign: isAddress && lacksName ? 'login' : undefined };
  }

  /** Why the record cannot be written as `self`, or as a new user, without taking what another user has. */
  clash(user: SourceUser, self: StoredUser | undefined): string | undefined {
    if (this.users.length === 0) return undefined;
    const { values, knownByLogin } = user;
    const held = this.holders(values);
    const isOther = (other: StoredUser | undefined): other is StoredUser =>
      other !== undefined && other !== self;
    if (!knownByLogin && isOther(held.externalId) && self?.externalId !== values.externalId) {
      return `the externalId belongs to ${held.externalId.userName}, and the userName to another user`;
    }
    if (self && isOther(held.userName) && userNameAfter(user, self) === values.userName) {
      return `the record is about ${self.userName}, and its name belongs to another user. Rename or delete one of them in Rollcall`;
    }
    if (isOther(held.posixName))
      return `the POSIX username ${values.posixName} belongs to ${held.posixName.userName}`;
    if (!isOther(held.uid)) return undefined;
    const advice = self ? '' : '. If that is the same person, rename them in Rollcall first';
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

/** A stored name stays where the file has only a login or an address, unless that is what has changed. */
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

function append<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}
