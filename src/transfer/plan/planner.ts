import type { Actor } from '../../platform/access/caller.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { apiKeyLimits } from '../../users/api-key-limits.js';
import type { ReportBuilder } from '../report-builder.js';
import type { Source } from '../source/source.js';
import { reportAbsentGroups } from './absent-groups.js';
import { DeletedEntries, type DeletedMatch } from './deleted-entries.js';
import { FileMembers } from './file-members.js';
import { sharedExternalIds } from './match-user.js';
import { reportLackOfIds } from './needed-ids.js';
import { planDeactivations } from './plan-deactivations.js';
import { planGroups } from './plan-groups.js';
import { planId } from './plan-id.js';
import { planMembershipsFromGroups, planMembershipsFromUsers } from './plan-memberships.js';
import { planUsers } from './plan-users.js';
import type { Plan, PlannedGroup, PlannedUser, Planning, PlanOptions } from './plan.js';
import type { StoredDirectory } from './stored-directory.js';

/**
 * Compares a file with an organization and decides every change. It writes nothing.
 * `restored` names the deleted entries that the caller has just restored, for the plan to list.
 */
export async function planImport(
  source: Source,
  stored: StoredDirectory,
  actor: Actor,
  options: PlanOptions,
  restored: DeletedMatch[] = [],
): Promise<Plan & { deletedMatches: DeletedMatch[] }> {
  if (options.addOnly && (options.deactivateMissing || options.allowIdChanges)) {
    throw new InvalidInput('addOnly', 'cannot be combined with deactivateMissing or allowIdChanges');
  }
  const checkUpdate = await apiKeyLimits(stored.manager, stored.organizationId, actor);
  const report = source.report.copy();
  const sharedIds = sharedExternalIds(source.users);
  const deleted = await DeletedEntries.load(stored, options, report, sharedIds);
  const planning: Planning = { source, stored, options, report, deleted, checkUpdate };
  const userPlan = await planUsers(planning, sharedIds);
  const { users } = userPlan;
  const storedGroups = await stored.groups();
  const fileMembers = new FileMembers(source, users);
  const groupPlan = await planGroups(planning, storedGroups, fileMembers);
  const groups = await (source.listsGroupsOnUsers
    ? planMembershipsFromUsers(planning, userPlan, groupPlan, storedGroups)
    : planMembershipsFromGroups(planning, userPlan, groupPlan.named, fileMembers));
  const { missing, needsConfirmation } = await planDeactivations(planning, userPlan);
  await reportAbsentGroups(planning, groupPlan.absent, userPlan, { groups, missing });

  const lacksIds = await reportLackOfIds(planning, { users, groups });

  deleted.writeNotes();
  reportRestored(report, restored, { users, groups });
  reportLeavers(report, groups);
  for (const group of groups) reportGroup(report, group);
  for (const user of users) reportUser(report, user);
  for (const { name } of missing) {
    report.change({ kind: 'user', action: 'deactivate', name, detail: 'not in the file' });
    report.caution('disabled', name, 'not in the file');
  }
  if (source.users.length + source.skippedUsers.length + source.deleted.length + source.groups.length === 0)
    report.note('The file holds no users and no groups.');
  const plan = { users, groups, missing, lacksIds, restores: restored.map(({ id }) => id) };
  return {
    ...plan,
    deletedMatches: [...deleted.matches.values()],
    report: { ...report.build(source.format, planId(plan)), needsConfirmation },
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
    ? [`${identity}, ${joining.length} member${joining.length === 1 ? '' : 's'}`, ...changes].join('; ')
    : changes.join('; ');
  report.change({ kind: 'group', action: isNew ? 'create' : 'update', name, line: source?.line, detail });
}

/** Lists the restored entries in a plan that was made after restoring them. */
function reportRestored(
  report: ReportBuilder,
  restored: DeletedMatch[],
  { users, groups }: Pick<Plan, 'users' | 'groups'>,
): void {
  if (restored.length === 0) return;
  const planned = {
    user: new Map(users.map((user) => [user.seq, user])),
    group: new Map(groups.map((group) => [group.seq, group])),
  };
  for (const { kind, seq, name, posixId } of restored) {
    const entry = planned[kind].get(seq);
    if (entry) {
      (entry.changes ??= []).unshift(`restored with ${posixId}`);
      report.caution('restored', name, `${posixId}, with earlier memberships`);
    } else {
      report.question(
        {},
        `The deleted ${kind} ${name} cannot be restored, because its record has a problem. Correct or remove that record`,
      );
    }
  }
}
