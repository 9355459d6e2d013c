import { loadNamePicker } from '../../posix/posix-names.js';
import { foldCase } from '../../platform/text/fold-case.js';
import type { ReportBuilder } from '../report-builder.js';
import type { SourceGroup } from '../source/source.js';
import { ExampleList } from '../example-list.js';
import { describeChanges, describeOnly, idChangeFault } from './describe-changes.js';
import type { FileMembers } from './file-members.js';
import { GroupIndex } from './group-index.js';
import type { PlannedGroup, Planning } from './plan.js';
import type { StoredGroup } from './stored-directory.js';

export interface GroupPlan {
  named: Map<SourceGroup, PlannedGroup>;
  /** The file's groups that were skipped because they were deleted here. */
  deleted: Set<SourceGroup>;
  /** The stored groups that the file does not name. */
  absent: StoredGroup[];
}

/** Decides what becomes of each group in the file. Two names in a CSV may lead to one stored group. */
export async function planGroups(
  planning: Planning,
  stored: StoredGroup[],
  members: FileMembers,
): Promise<GroupPlan> {
  const { source, options, report } = planning;
  const index = new GroupIndex(stored);
  const planned = new Map<SourceGroup, PlannedGroup>();
  const matched = new Map<StoredGroup, PlannedGroup>();
  const named = new Set(source.groups.map(({ values }) => foldCase(values.displayName)));
  const deleted = new Set<SourceGroup>();
  const inFile = new Set(source.invalidGroups.map((displayName) => index.match({ displayName })));
  const [takenFormerNames, systemGroupsInUse, withCommas] = [
    new ExampleList(),
    new ExampleList(),
    new ExampleList(),
  ];

  for (const group of source.groups) {
    const { line, values } = group;
    const match = index.match(values);
    inFile.add(match);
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
      (match && !options.allowIdChanges ? idChangeFault(match, values, options) : undefined) ??
      (!match && group.hasBareComma
        ? commaFault(values.displayName, (name) => named.has(name) || index.has(name))
        : undefined);
    if (message !== undefined) {
      report.reject('group', values.displayName, group, [{ line, message }]);
      continue;
    }
    if (!match && planning.deleted.skipGroup(group)) {
      deleted.add(group);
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
  keepFormerNames(groups, index, report);
  for (const group of groups.filter(({ isNew }) => isNew)) {
    const { displayName, posixName } = group.values;
    group.takesName = [displayName, posixName].some((name) => index.match({ displayName: name }));
  }
  report.noteExamples(
    systemGroupsInUse,
    'Skipped as system groups, though people are in them (to import those with a GID of 100 or more, use --min-id 100)',
  );
  report.noteExamples(withCommas, 'A comma does not separate groups, so each of these is one group');
  report.noteExamples(takenFormerNames, 'Former names of one group that become the POSIX name of another');
  return { named: planned, deleted, absent: stored.filter((group) => !inFile.has(group)) };
}

/** A new group gets the former names in its record, except any that already refer to another group. */
function keepFormerNames(groups: PlannedGroup[], stored: GroupIndex, report: ReportBuilder): void {
  const taken = new Set(groups.map(({ values }) => foldCase(values.posixName)));
  const dropped = new ExampleList();
  for (const group of groups.filter(({ isNew }) => isNew)) {
    group.formerNames = group.source?.formerNames?.filter((name) => {
      const isFree = !taken.has(foldCase(name)) && !stored.match({ displayName: name });
      if (isFree) taken.add(foldCase(name));
      else dropped.add(`${name} (of ${group.values.displayName})`);
      return isFree;
    });
  }
  report.noteExamples(dropped, 'Former names that were left out, because they refer to another group here');
}

function planGroup(
  source: SourceGroup,
  match: StoredGroup | undefined,
  { options, report }: Planning,
): PlannedGroup {
  const common = { source, joining: [], leaving: [] };
  if (!match)
    return {
      ...common,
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
  return { ...common, seq, isNew: false, values, isUpdated: changes.length > 0, changes };
}

/** "Research, Europe" may well be one name. "dev,ops" is not, nor is "dev, ops" where dev is a group. */
function commaFault(name: string, isGroup: (folded: string) => boolean): string | undefined {
  if (!/,\S/.test(name) && !name.split(',').some((part) => isGroup(foldCase(part.trim())))) return undefined;
  return 'this could be one group or several. Separate groups with ; or |, or write \\, for a comma in a name';
}
