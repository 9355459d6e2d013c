import { foldCase } from '../../platform/text/fold-case.js';
import type { Identity, SourceUser } from '../source/source.js';
import type { StoredUser } from './stored-directory.js';

/** Finds, among some stored users, the one that a record of the file stands for. */
export class UserMatcher {
  private readonly byUserName = new Map<string, StoredUser>();
  private readonly byPosixName = new Map<string, StoredUser>();
  private readonly byUid = new Map<number, StoredUser>();
  private readonly byExternalId = new Map<string, StoredUser[]>();

  constructor(
    users: StoredUser[],
    /** An externalId that several records of the file share tells nobody apart. */
    private readonly sharedExternalIds: ReadonlySet<string>,
  ) {
    for (const user of users) {
      this.byUserName.set(foldCase(user.userName), user);
      this.byPosixName.set(foldCase(user.posixName), user);
      this.byUid.set(user.uid, user);
      if (user.externalId === null) continue;
      const holders = this.byExternalId.get(user.externalId);
      if (holders) holders.push(user);
      else this.byExternalId.set(user.externalId, [user]);
    }
  }

  match({ values, knownByLogin }: SourceUser): StoredUser | undefined {
    const { userName, posixName, uid, externalId } = this.holders(values);
    if (knownByLogin) return posixName ?? userName ?? externalId;
    return userName ?? externalId ?? (posixName === uid ? posixName : undefined);
  }

  /** Why the record cannot be written as `self`, or as a new user, without taking what another user has. */
  clash({ values, knownByLogin }: SourceUser, self: StoredUser | undefined): string | undefined {
    const held = this.holders(values);
    const isOther = (user: StoredUser | undefined): user is StoredUser => user !== undefined && user !== self;
    if (!knownByLogin && isOther(held.externalId) && self?.externalId !== values.externalId) {
      return `the externalId belongs to ${held.externalId.userName}, and the userName to another user`;
    }
    if (isOther(held.posixName))
      return `the POSIX username ${values.posixName} belongs to ${held.posixName.userName}`;
    if (!isOther(held.uid)) return undefined;
    const advice = self ? '' : '. If that is the same person, rename them in Rollcall first';
    return `the UID ${values.uid} belongs to ${held.uid.userName}${advice}`;
  }

  /** Everyone whom this record could be about. */
  candidates(identity: Identity): StoredUser[] {
    return Object.values(this.holders(identity)).filter((user) => user !== undefined);
  }

  private holders({
    userName,
    posixName,
    uid,
    externalId,
  }: Identity): Record<'userName' | 'posixName' | 'uid' | 'externalId', StoredUser | undefined> {
    const withId =
      externalId && !this.sharedExternalIds.has(externalId) ? this.byExternalId.get(externalId) : undefined;
    return {
      userName: this.byUserName.get(foldCase(userName)),
      posixName: posixName === undefined ? undefined : this.byPosixName.get(foldCase(posixName)),
      uid: uid === undefined ? undefined : this.byUid.get(uid),
      externalId: withId?.length === 1 ? withId[0] : undefined,
    };
  }
}
