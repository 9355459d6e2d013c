import { foldCase } from '../../platform/text/fold-case.js';
import type { MemberReference } from '../readers/findings.js';
import { withoutDomain } from '../readers/unix/unix-names.js';
import type { Identity, Source, SourceGroup } from '../source/source.js';
import type { PlannedUser } from './plan.js';

/** Looks up the users that a file's groups name. */
export class FileMembers {
  /** `null` for a user who is in the file but is not imported. */
  private readonly users = new Map<MemberReference, PlannedUser | null>();
  /** For each group's GID, the logins that have it as their primary one. */
  private readonly primaries = new Map<number | undefined, string[]>();

  constructor(source: Source, planned: PlannedUser[]) {
    if (source.listsGroupsOnUsers) return;
    for (const { values } of source.groups) if (values.gid !== undefined) this.primaries.set(values.gid, []);
    // LDIF groups refer to a member by the line of their entry, or by name. Group files always use names.
    const enter = (identity: Identity, line: number): void => {
      this.users.set(line, null).set(loginOf(identity), null);
      this.primaries.get(identity.gid)?.push(loginOf(identity));
    };
    for (const user of source.skippedUsers) enter(user, user.line);
    for (const user of source.users) enter(user.values, user.line);
    for (const user of planned) {
      const login = loginOf(user.source.values);
      if (!user.source.isDeleted) this.users.set(user.source.line, user).set(login, user);
      else if (!this.users.has(login)) this.users.set(login, null);
    }

    // A login wins over an alias, and an alias that two users share refers to neither.
    const aliased = new Map<string, PlannedUser | null>();
    for (const { aliases, line } of [...source.skippedUsers, ...source.users]) {
      for (const alias of aliases?.map(foldCase) ?? [])
        aliased.set(alias, aliased.has(alias) ? null : this.users.get(line)!);
    }
    for (const [alias, user] of aliased) if (!this.users.has(alias)) this.users.set(alias, user);
  }

  /** `undefined` when the file has no such user. */
  find(reference: MemberReference): PlannedUser | null | undefined {
    const user = this.users.get(reference);
    return user === undefined && typeof reference === 'string' ? this.users.get(foldCase(reference)) : user;
  }

  hasImportedMember(group: SourceGroup): boolean {
    return (
      (group.members ?? []).some((reference) => this.find(reference)) || this.primaryMembers(group).length > 0
    );
  }

  /** The imported users whose primary GID is this group's. */
  primaryMembers({ values }: SourceGroup): PlannedUser[] {
    return (this.primaries.get(values.gid) ?? []).flatMap((login) => this.find(login) ?? []);
  }

  /** The group that `useradd` makes: a user's name and primary GID, and nobody else in it. */
  isPrivateGroup({ values, knownByName, members = [] }: SourceGroup): boolean {
    const [owner = '', ...others] = this.primaries.get(values.gid) ?? [];
    if (!knownByName || withoutDomain(owner) !== foldCase(values.displayName) || others.length > 0)
      return false;
    return members.every((reference) => this.find(reference) === this.find(owner));
  }
}

function loginOf({ posixName, userName }: Identity): string {
  return foldCase(posixName ?? userName);
}
