import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { differences } from '../../audit/audit.service.js';
import { type Change, OrganizationChanges } from '../../organizations/organization-changes.js';
import type { Actor, Tenant } from '../../platform/access/caller.js';
import { withConflicts } from '../../platform/database/database-errors.js';
import { Database } from '../../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../../platform/database/listing.js';
import { InvalidInput, NotFound } from '../../platform/errors/domain-errors.js';
import { checkName } from '../../platform/text/text-rules.js';
import { isUuid } from '../../platform/text/uuid.js';
import { groupIdsIn, type ReferredGroup, referredGroups, rulesInForce } from './machine-group-access.js';
import type { MachineGroupChanges, MachineGroupView, NewMachineGroupBody } from './machine-group.dto.js';
import { MachineGroup } from './machine-group.entity.js';
import { checkSudoRules } from './sudo-rules.js';

const MAX_LOGIN_GROUPS = 2000;
const MAX_DAYS = 36_500;
const NAME_TAKEN: Record<string, [string, string]> = {
  machine_groups_name: ['name', 'Another machine group has this name.'],
};

export async function findMachineGroup(
  tenant: Tenant,
  id: string,
  manager: EntityManager,
): Promise<MachineGroup> {
  const found = isUuid(id) && (await manager.findOneBy(MachineGroup, { organizationId: tenant.id, id }));
  if (!found) throw new NotFound('There is no such machine group.');
  return found;
}

@Injectable()
export class MachineGroupsService {
  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
  ) {}

  /** In order of name. With `group`, only those whose rules name the group with that id. */
  async list(
    tenant: Tenant,
    { group, ...options }: ListOptions & { group?: string },
  ): Promise<Listing<MachineGroupView>> {
    const { manager } = this.database;
    const query = manager
      .createQueryBuilder(MachineGroup, 'm')
      .where({ organizationId: tenant.id })
      .orderBy('fold_case(m.name)');
    if (group !== undefined) {
      if (!isUuid(group)) throw new InvalidInput('group', "must be a group's id");
      const sudo = JSON.stringify([{ group: group.toLowerCase() }]);
      query.andWhere('(:group = ANY (m.login) OR m.sudo @> :sudo)', { group, sudo });
    }
    const page = await listPage(query, ['m.name'], options);
    const groups = await referredGroups(tenant, page.items, manager);
    return { ...page, items: page.items.map((item) => viewOf(item, groups)) };
  }

  async get(
    tenant: Tenant,
    id: string,
    manager: EntityManager = this.database.manager,
  ): Promise<MachineGroupView> {
    const found = await findMachineGroup(tenant, id, manager);
    return viewOf(found, await referredGroups(tenant, [found], manager));
  }

  create(tenant: Tenant, actor: Actor, input: NewMachineGroupBody): Promise<MachineGroupView> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const values = await checkValues(tenant, input, manager);
      const created = manager.create(MachineGroup, { organizationId: tenant.id, ...values });
      await withConflicts(manager.insert(MachineGroup, created), NAME_TAKEN);
      const view = await this.get(tenant, created.id, manager);
      await audit({
        action: 'machine-group.create',
        target: { id: view.id, name: view.name },
        details: inWords(view),
      });
      return view;
    });
  }

  update(tenant: Tenant, actor: Actor, id: string, input: MachineGroupChanges): Promise<MachineGroupView> {
    return this.changes.run(tenant, actor, (change) => this.updateIn(change, id, input));
  }

  /** Like `update`, but inside a change that the caller has begun. */
  async updateIn(
    { tenant, manager, audit }: Change,
    id: string,
    input: MachineGroupChanges,
  ): Promise<MachineGroupView> {
    const before = await this.get(tenant, id, manager);
    const changed = differences<Partial<MachineGroupView>>(before, await checkValues(tenant, input, manager));
    if (Object.keys(changed).length === 0) return before;
    const values = Object.fromEntries(
      Object.entries(changed).map(([field, change]) => [field, (change as { to: unknown }).to]),
    );
    const stored = await withRulesOfDeletedGroups(
      await findMachineGroup(tenant, id, manager),
      values,
      manager,
    );
    await withConflicts(manager.update(MachineGroup, { id }, stored), NAME_TAKEN);
    const after = await this.get(tenant, id, manager);
    const details = differences(inWords(before), inWords(after));
    await audit({ action: 'machine-group.update', target: { id, name: after.name }, details });
    return after;
  }

  /** Its machines and enrolment tokens go with it. The machines keep the accounts that they have. */
  remove(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const view = await this.get(tenant, id, manager);
      const [counted] = await manager.query<object[]>(
        'SELECT count(*) AS machines FROM machines WHERE machine_group_id = $1',
        [id],
      );
      await manager.delete(MachineGroup, { id });
      await audit({
        action: 'machine-group.delete',
        target: { id, name: view.name },
        details: { ...inWords(view), ...counted },
      });
    });
  }
}

/**
 * The rules of deleted groups are not shown, so whoever saves a list cannot have meant to remove them. They are kept
 * until the group is purged, and apply again if its deletion is undone.
 */
async function withRulesOfDeletedGroups(
  stored: MachineGroup,
  values: MachineGroupChanges,
  manager: EntityManager,
): Promise<MachineGroupChanges> {
  const entries = await manager.query<{ id: string }[]>(
    'SELECT id FROM deleted_entries WHERE id = ANY ($1)',
    [groupIdsIn(stored)],
  );
  const deleted = new Set(entries.map(({ id }) => id));
  const { login, sudo } = values;
  return {
    ...values,
    ...(login && { login: [...login, ...stored.login.filter((id) => deleted.has(id))] }),
    ...(sudo && { sudo: [...sudo, ...stored.sudo.filter(({ group }) => deleted.has(group))] }),
  };
}

/** Returns the fields that were given, in the form to store. */
async function checkValues(
  tenant: Tenant,
  input: MachineGroupChanges,
  manager: EntityManager,
): Promise<MachineGroupChanges> {
  const values = Object.fromEntries(
    Object.entries(input).filter(([, value]) => value !== undefined),
  ) as MachineGroupChanges;
  const { name, login, sudo, forgetAfterDays } = values;
  if (name !== undefined) values.name = checkName('name', name);
  if (sudo) values.sudo = checkSudoRules(sudo);
  if (login) values.login = [...new Set(login.map((id) => id.toLowerCase()))];
  if (login && login.length > MAX_LOGIN_GROUPS)
    throw new InvalidInput('login', `must list at most ${MAX_LOGIN_GROUPS} groups`);
  if (typeof forgetAfterDays === 'number' && (forgetAfterDays < 1 || forgetAfterDays > MAX_DAYS))
    throw new InvalidInput('forgetAfterDays', `must be from 1 to ${MAX_DAYS}, or null for never`);

  const ids = groupIdsIn({ login: values.login ?? [], sudo: values.sudo ?? [] });
  const groups = await referredGroups(tenant, [{ login: ids.filter(isUuid), sudo: [] }], manager);
  const unknown = ids.find((id) => !groups.has(id));
  if (unknown !== undefined) {
    const field = values.login?.includes(unknown) ? 'login' : 'sudo';
    throw new InvalidInput(
      field,
      `holds ${JSON.stringify(unknown.slice(0, 64))}, which is not the id of any group`,
    );
  }
  return values;
}

function viewOf(machineGroup: MachineGroup, groups: Map<string, ReferredGroup>): MachineGroupView {
  const { id, name, resolve, homeKeys, endSessions, forgetAfterDays, createdAt } = machineGroup;
  const rules = rulesInForce(machineGroup, groups);
  return {
    id,
    name,
    ...rules,
    resolve,
    homeKeys,
    endSessions,
    forgetAfterDays,
    created: createdAt.toISOString(),
    groups: groupIdsIn(rules).map((groupId) => ({
      id: groupId,
      displayName: groups.get(groupId)!.displayName,
    })),
  };
}

/** For the audit log, which must stay readable after a group is gone. */
function inWords(view: MachineGroupView): object {
  const { name, login, sudo, resolve, homeKeys, endSessions, forgetAfterDays, groups } = view;
  const nameOf = (groupId: string): string => groups.find(({ id }) => id === groupId)!.displayName;
  return {
    name,
    login: login.map(nameOf),
    sudo: sudo.map(
      ({ group, commands, runAs }) =>
        `${nameOf(group)} may run ${commands?.join(', ') ?? 'anything'} as ${runAs ?? 'root'}`,
    ),
    resolve,
    homeKeys,
    endSessions,
    forgetAfterDays,
  };
}
