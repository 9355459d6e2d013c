import { loadNamePicker } from '../../posix/posix-names.js';
import { foldCase } from '../../platform/text/fold-case.js';
import type { SourceGroup } from '../source/source.js';
import { ExampleList } from '../example-list.js';
import { describeChanges, describeOnly, idChangeFault } from './describe-changes.js';
import type { FileMembers } from './file-members.js';
import type { PlannedGroup, Planning } from './plan.js';
import type { StoredGroup } from './stored-directory.js';

/** Decides what becomes of each group in the file. Two names in a CSV may lead to one stored group. */
export async function planGroups(
  planning: Planning,
  stored: StoredGroup[],
  members: FileMembers,
): Promise<{ named: Map<SourceGroup, PlannedGroup>; absent: StoredGroup[] }> {
  const { source, options, report } = planning;
  const index = new GroupIndex(stored);
  const planned = new Map<SourceGroup, PlannedGroup>();
  const matched = new Map<StoredGroup, PlannedGroup>();
  const named = new Set(source.groups.map(({ values }) => foldCase(values.displayName)));
  const held = new Set(source.invalidGroups.map((displayName) => index.match({ displayName })));
  const [takenFormerNames, systemGroupsInUse, withCommas] = [
    new ExampleList(),
    new ExampleList(),
    new ExampleList(),
  ];

  for (const group of source.groups) {
    const { line, values } = group;
    const match = index.match(values);
    held.add(match);
    const skip =
      group.skip ?? (!match && members.isPrivateGroup(group) ? "a user's private group" : undefined);
    if (skip !== undefined) {
      if (group.skip !== undefined && members.hasImportedMember(group))
        systemGroupsInUse.add(values.displayName);
      report.skip('group', values.displayName, group, skip);
      continue;
    }
    const duplicate = match && matched.get(match);
    if (duplicate && source.listsGroupsOnUsers) {
      planned.set(group, duplicate);
      continue;
    }
    const message =
      (duplicate &&
        `this record and line ${duplicate.source?.line} are both about the stored group ${match.displayName}`) ??
      index.clash(group, match) ??
      (match && !options.allowIdChanges ? idChangeFault(match, values) : undefined) ??
      (!match && group.hasBareComma
        ? commaFault(values.displayName, (name) => named.has(name) || index.has(name))
        : undefined);
    if (message !== undefined) {
      report.reject('group', values.displayName, group, [{ line, message }]);
      continue;
    }
    if (!match && group.hasBareComma) withCommas.add(`"${values.displayName}"`);
    planned.set(group, planGroup(group, match, planning));
    const formerHolder = index.formerHolder(values.posixName);
    if (formerHolder && formerHolder !== match)
      takenFormerNames.add(`${values.posixName} (from ${formerHolder.displayName})`);
    if (match) matched.set(match, planned.get(group)!);
  }

  const groups = [...planned.values()];
  const unnamed = groups.filter(({ values }) => values.posixName === '');
  if (unnamed.length > 0) {
    const picker = await loadNamePicker(planning.stored.manager, planning.stored.organizationId, 'group', {
      names: groups.map(({ values }) => values.posixName),
      displayNames: groups.map(({ values }) => values.displayName),
    });
    for (const { values } of unnamed) values.posixName = picker.pick(values.displayName);
  }
  for (const group of groups.filter(({ isNew }) => isNew)) {
    const { displayName, posixName } = group.values;
    group.takesName = [displayName, posixName].some((name) => index.match({ displayName: name }));
  }
  report.noteExamples(
    systemGroupsInUse,
    'Skipped as system groups, though people are in them (--min-id takes GIDs from 100 up)',
  );
  report.noteExamples(withCommas, 'A comma does not separate groups, so each of these is one group');
  report.noteExamples(takenFormerNames, 'Former names of one group that become the POSIX name of another');
  return { named: planned, absent: stored.filter((group) => !held.has(group)) };
}

function planGroup(
  source: SourceGroup,
  match: StoredGroup | undefined,
  { options, report }: Planning,
): PlannedGroup {
  const nothingYet = { source, joining: [], leaving: [] };
  if (!match)
    return {
      ...nothingYet,
      seq: undefined,
      isNew: true,
      values: { posixName: '', ...source.values },
      changes: [],
    };
  const { seq, displayName, posixName, gid } = match;
  const before = { displayName, posixName, gid };
  const values = options.addOnly
    ? before
    : { ...before, ...source.values, ...(source.knownByName && { displayName }) };
  report.cautionIf('changedIds', values.displayName, describeOnly(before, values, ['gid']));
  report.cautionIf('renamed', values.displayName, describeOnly(before, values, ['displayName', 'posixName']));
  const changes = describeChanges(before, values);
  return { ...nothingYet, seq, isNew: false, values, isUpdated: changes.length > 0, changes };
}

/** "Research, Europe" may well be one name. "dev,ops" is not, nor is "dev, ops" where dev is a group. */
function commaFault(name: string, isGroup: (folded: string) => boolean): string | undefined {
  if (!/,\S/.test(name) && !name.split(',').some((part) => isGroup(foldCase(part.trim())))) return undefined;
  return 'this could be one group or several. Separate groups with ; or |, or write \\, for a comma in a name';
}

class GroupIndex {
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
