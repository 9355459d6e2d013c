import type { Actor } from '../../platform/access/caller.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { apiKeyLimits } from '../../users/api-key-limits.js';
import type { ReportBuilder } from '../report-builder.js';
import type { Source } from '../source/source.js';
import { reportAbsentGroups } from './absent-groups.js';
import { FileMembers } from './file-members.js';
import { planDeactivations } from './plan-deactivations.js';
import { planGroups } from './plan-groups.js';
import { planMembershipsFromGroups, planMembershipsFromUsers } from './plan-memberships.js';
import { planUsers } from './plan-users.js';
import type { Plan, PlannedGroup, PlannedUser, Planning, PlanOptions } from './plan.js';
import type { StoredDirectory } from './stored-directory.js';

/** Compares a file with an organization and decides every change. It writes nothing. */
export async function planImport(
  source: Source,
  stored: StoredDirectory,
  actor: Actor,
  options: PlanOptions,
): Promise<Plan> {
  if (options.addOnly && (options.deactivateMissing || options.allowIdChanges)) {
    throw new InvalidInput('addOnly', 'cannot go with disabling missing users or changing ids');
  }
  const checkUpdate = await apiKeyLimits(stored.manager, stored.organizationId, actor);
  const report = source.report.copy();
  const planning: Planning = { source, stored, options, report, checkUpdate };
  const userPlan = await planUsers(planning);
  const storedGroups = await stored.groups();
  const fileMembers = new FileMembers(source, userPlan.users);
  const { named, absent } = await planGroups(planning, storedGroups, fileMembers);
  const groups = await (source.listsGroupsOnUsers
    ? planMembershipsFromUsers(planning, userPlan, named, storedGroups)
    : planMembershipsFromGroups(planning, userPlan, named, fileMembers));
  const { missing, needsConfirmation } = await planDeactivations(planning, userPlan);
  await reportAbsentGroups(planning, absent, userPlan, { groups, missing });

  reportLeavers(report, groups);
  for (const group of groups) reportGroup(report, group);
  for (const user of userPlan.users) reportUser(report, user);
  for (const { name } of missing) {
    report.change({ kind: 'user', action: 'deactivate', name, detail: 'not in the file' });
    report.caution('disabled', name, 'not in the file');
  }
  if (source.users.length + source.skippedUsers.length + source.deleted.length + source.groups.length === 0)
    report.note('The file holds no users and no groups.');
  return {
    users: userPlan.users,
    groups,
    missing,
    report: { ...report.build(source.format), needsConfirmation },
  };
}

function reportUser(
  report: ReportBuilder,
  { name, source, isNew, derivedPosixName, changes }: PlannedUser,
): void {
  if (!isNew && !changes) return report.unchanged('user');
  const { posixName = derivedPosixName, uid, active, expires } = source.values;
  const details = changes ?? [
    posixName !== name && `POSIX name ${posixName}`,
    uid === undefined ? 'new UID' : `UID ${uid}`,
    active === false && 'disabled',
    expires && `ends ${expires.toISOString()}`,
  ];
  const detail = details.filter(Boolean).join(isNew ? ', ' : '; ');
  report.change({ kind: 'user', action: isNew ? 'create' : 'update', name, line: source.line, detail });
}

function reportLeavers(report: ReportBuilder, groups: PlannedGroup[]): void {
  const left = new Map<number | undefined, { name: string; groups: string[] }>();
  for (const { leaving, values } of groups) {
    for (const { seq, name } of leaving) {
      if (!left.get(seq)?.groups.push(values.displayName))
        left.set(seq, { name, groups: [values.displayName] });
    }
  }
  for (const { name, groups } of left.values()) report.caution('leftGroups', name, groups.join(', '));
}

function reportGroup(report: ReportBuilder, { values, source, isNew, joining, changes }: PlannedGroup): void {
  if (!isNew && changes.length === 0) return report.unchanged('group');
  const { displayName: name, posixName, gid } = values;
  const identity = `${posixName === name ? '' : `POSIX name ${posixName}, `}${gid === undefined ? 'new GID' : `GID ${gid}`}`;
  const detail = isNew
    ? `${identity}, ${joining.length} member${joining.length === 1 ? '' : 's'}`
    : changes.join('; ');
  report.change({ kind: 'group', action: isNew ? 'create' : 'update', name, line: source?.line, detail });
}
