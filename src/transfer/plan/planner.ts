import type { Actor } from '../../platform/access/caller.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { apiKeyLimits } from '../../users/api-key-limits.js';
import type { Ledger } from '../ledger.js';
import type { Source } from '../source/source.js';
import { reportAbsentGroups } from './absent-groups.js';
import { FileMembers } from './file-members.js';
import { planDeactivations } from './plan-deactivations.js';
import { planGroups } from './plan-groups.js';
import { planListedOnGroups, planListedOnUsers } from './plan-memberships.js';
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
  const ledger = source.ledger.copy();
  const planning: Planning = { source, stored, options, ledger, checkUpdate };
  const userPlan = await planUsers(planning);
  const storedGroups = await stored.groups();
  const fileMembers = new FileMembers(source, userPlan.users);
  const { named, absent } = await planGroups(planning, storedGroups, fileMembers);
  const groups = await (source.listsOnUsers
    ? planListedOnUsers(planning, userPlan, named, storedGroups)
    : planListedOnGroups(planning, userPlan, named, fileMembers));
  const { missing, needsConfirmation } = await planDeactivations(planning, userPlan);
  await reportAbsentGroups(planning, absent, userPlan, { groups, missing });

  enterLeavers(ledger, groups);
  for (const group of groups) enterGroup(ledger, group);
  for (const user of userPlan.users) enterUser(ledger, user);
  for (const { name } of missing) {
    ledger.change({ kind: 'user', action: 'deactivate', name, detail: 'not in the file' });
    ledger.caution('disabled', name, 'not in the file');
  }
  if (source.users.length + source.withheld.length + source.deleted.length + source.groups.length === 0)
    ledger.note('The file holds no users and no groups.');
  return {
    users: userPlan.users,
    groups,
    missing,
    report: { ...ledger.report(source.format), needsConfirmation },
  };
}

function enterUser(ledger: Ledger, { name, source, isNew, derivedPosixName, changes }: PlannedUser): void {
  if (!isNew && !changes) return ledger.unchanged('user');
  const { posixName = derivedPosixName, uid, active, expires } = source.values;
  const details = changes ?? [
    posixName !== name && `POSIX name ${posixName}`,
    uid === undefined ? 'new UID' : `UID ${uid}`,
    active === false && 'disabled',
    expires && `ends ${expires.toISOString()}`,
  ];
  const detail = details.filter(Boolean).join(isNew ? ', ' : '; ');
  ledger.change({ kind: 'user', action: isNew ? 'create' : 'update', name, line: source.line, detail });
}

function enterLeavers(ledger: Ledger, groups: PlannedGroup[]): void {
  const left = new Map<number | undefined, { name: string; groups: string[] }>();
  for (const { leaving, values } of groups) {
    for (const { seq, name } of leaving) {
      if (!left.get(seq)?.groups.push(values.displayName))
        left.set(seq, { name, groups: [values.displayName] });
    }
  }
  for (const { name, groups } of left.values()) ledger.caution('leftGroups', name, groups.join(', '));
}

function enterGroup(ledger: Ledger, { values, source, isNew, joining, changes }: PlannedGroup): void {
  if (!isNew && changes.length === 0) return ledger.unchanged('group');
  const { displayName: name, posixName, gid } = values;
  const identity = `${posixName === name ? '' : `POSIX name ${posixName}, `}${gid === undefined ? 'new GID' : `GID ${gid}`}`;
  const detail = isNew
    ? `${identity}, ${joining.length} member${joining.length === 1 ? '' : 's'}`
    : changes.join('; ');
  ledger.change({ kind: 'group', action: isNew ? 'create' : 'update', name, line: source?.line, detail });
}
