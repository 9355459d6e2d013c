import { foldCase } from '../../platform/text/fold-case.js';
import type { SourceGroup } from '../source/source.js';
import type { StoredGroup } from './stored-directory.js';

/** Finds, among the stored groups, the one that a record of the file stands for. */
export class GroupIndex {
  private readonly byDisplayName: Map<string, StoredGroup>;
  private readonly byPosixName: Map<string, StoredGroup>;
  private readonly byFormerName: Map<string, StoredGroup>;
  private readonly byGid: Map<number | undefined, StoredGroup>;

  constructor(groups: StoredGroup[]) {
    this.byDisplayName = new Map(groups.map((group) => [foldCase(group.displayName), group]));
    this.byPosixName = new Map(groups.map((group) => [foldCase(group.posixName), group]));
    this.byFormerName = new Map(
      groups.flatMap((group) => group.formerNames.map((name) => [foldCase(name), group])),
    );
    this.byGid = new Map(groups.map((group) => [group.gid, group]));
  }

  has(foldedName: string): boolean {
    return this.byDisplayName.has(foldedName) || this.byPosixName.has(foldedName);
  }

  formerHolder(name: string | undefined): StoredGroup | undefined {
    return this.byFormerName.get(foldCase(name ?? ''));
  }

  match({ displayName, posixName }: SourceGroup['values']): StoredGroup | undefined {
    const name = foldCase(displayName);
    if (posixName === undefined)
      return this.byDisplayName.get(name) ?? this.byPosixName.get(name) ?? this.byFormerName.get(name);
    return this.byPosixName.get(foldCase(posixName)) ?? this.byDisplayName.get(name);
  }

  clash({ values, knownByName }: SourceGroup, self: StoredGroup | undefined): string | undefined {
    const withName = knownByName ? undefined : this.byDisplayName.get(foldCase(values.displayName));
    if (withName && withName !== self)
      return `the name belongs to the group with the POSIX name ${withName.posixName}`;
    const withGid = this.byGid.get(values.gid);
    return withGid && withGid !== self
      ? `the GID ${values.gid} belongs to ${withGid.displayName}`
      : undefined;
  }
}
