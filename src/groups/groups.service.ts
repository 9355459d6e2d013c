import { Injectable } from '@nestjs/common';
import type { EntityManager, SelectQueryBuilder } from 'typeorm';
import type { Actor, Tenant } from '../platform/access/caller.js';
import { differences } from '../audit/audit.service.js';
import { withConflicts } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { type Listing, type ListOptions, listPage } from '../platform/database/listing.js';
import { NotFound } from '../platform/errors/domain-errors.js';
import { OrganizationChanges } from '../organizations/organization-changes.js';
import { deprecatedRemovalHooks, WriteHooks } from '../organizations/write-hooks.js';
import { allocatePosixId } from '../posix/posix-ids.js';
import { derivePosixName } from '../posix/posix-names.js';
import { isUuid } from '../platform/text/uuid.js';
import { foldCase } from '../platform/text/fold-case.js';
import { auditEntriesForTakenName } from './former-names.js';
import { checkGroup, type GroupInput } from './group-rules.js';
import { Group } from './group.entity.js';
import {
  checkSettings,
  saveSettings,
  settingsOf,
  settingsOfAll,
  type SettingsValues,
} from './managers/group-settings.js';

export interface CountedGroup extends Group, SettingsValues {
  memberCount: number;
}

const CONFLICTS: Record<string, [string, string]> = {
  groups_display_name: ['displayName', 'Another group has this displayName.'],
  groups_posix_name: ['posix.name', 'Another group has this POSIX name.'],
  groups_gid: ['posix.gid', 'Another group has this GID.'],
};

export async function findGroup(tenant: Tenant, id: string, manager: EntityManager): Promise<Group> {
  const group = isUuid(id) && (await manager.findOneBy(Group, { organizationId: tenant.id, id }));
  if (!group) throw new NotFound('There is no such group.');
  return group;
}

/** The group as the target of an audit record. */
export function groupTarget(group: Group): { id: string; name: string } {
  return { id: group.id, name: group.displayName };
}

@Injectable()
export class GroupsService {
  /** @deprecated Pass a `WriteHook` to `startServer` instead. */
  readonly beforeRemoval;

  constructor(
    private readonly database: Database,
    private readonly changes: OrganizationChanges,
    private readonly hooks: WriteHooks,
  ) {
    this.beforeRemoval = deprecatedRemovalHooks<Group>(hooks, 'beforeGroupsDeleted');
  }

  /** Sorted by displayName. `narrow` can add conditions, using the alias `g`. */
  async list(
    tenant: Tenant,
    options: ListOptions,
    narrow?: (query: SelectQueryBuilder<Group>) => void,
  ): Promise<Listing<CountedGroup>> {
    const { manager } = this.database;
    const query = manager
      .createQueryBuilder(Group, 'g')
      .where({ organizationId: tenant.id })
      .orderBy('fold_case(g.display_name)');
    narrow?.(query);
    const page = await listPage(
      query,
      ['g.display_name', 'g.posix_name', 'g.gid', `array_to_string(g.former_names, ' ')`],
      options,
    );
    return { ...page, items: await withCountsAndSettings(page.items, manager) };
  }

  async get(
    tenant: Tenant,
    id: string,
    manager: EntityManager = this.database.manager,
  ): Promise<CountedGroup> {
    return (await withCountsAndSettings([await findGroup(tenant, id, manager)], manager))[0]!;
  }

  async create(
    tenant: Tenant,
    actor: Actor,
    input: GroupInput & { displayName: string },
  ): Promise<CountedGroup> {
    const given = checkGroup(input);
    const settings = checkSettings(input);
    return this.changes.run(tenant, actor, async (change) => {
      const posixName =
        given.posixName ?? (await derivePosixName(change.manager, tenant.id, 'group', given.displayName!));
      const gid = given.gid ?? (await allocatePosixId(change));
      const group = change.manager.create(Group, { organizationId: tenant.id, ...given, posixName, gid });
      const takenName = await auditEntriesForTakenName(change, group);
      await withConflicts(change.manager.insert(Group, group), CONFLICTS);
      await saveSettings(change, group, settings);
      await change.audit([
        { action: 'group.create', target: groupTarget(group), details: { posixName, gid, ...settings } },
        ...takenName,
      ]);
      return { ...group, ...(await settingsOf(group, change.manager)), memberCount: 0 };
    });
  }

  async update(tenant: Tenant, actor: Actor, id: string, input: GroupInput): Promise<CountedGroup> {
    const given = checkGroup(input);
    const settings = checkSettings(input);
    return this.changes.run(tenant, actor, async (change) => {
      const { manager, audit } = change;
      const group = await findGroup(tenant, id, manager);
      const details = differences(
        { ...group, ...(await settingsOf(group, manager)) },
        { ...given, ...settings },
      );
      if (Object.keys(details).length > 0) {
        const after = { ...group, ...given };
        const takenName = await auditEntriesForTakenName(change, after);
        if (Object.keys(given).some((key) => key in details))
          await withConflicts(manager.update(Group, { id }, given), CONFLICTS);
        await saveSettings(change, group, settings);
        await audit([{ action: 'group.update', target: groupTarget(after), details }, ...takenName]);
      }
      return this.get(tenant, id, manager);
    });
  }

  dropFormerName(tenant: Tenant, actor: Actor, id: string, given: string): Promise<void> {
    return this.changes.run(tenant, actor, async ({ manager, audit }) => {
      const group = await findGroup(tenant, id, manager);
      const name = group.formerNames.find((each) => foldCase(each) === foldCase(given));
      if (name === undefined) throw new NotFound('This group has no such former name.');
      await manager.update(Group, { id }, { formerNames: group.formerNames.filter((each) => each !== name) });
      await audit({ action: 'former-name.drop', target: groupTarget(group), details: { name } });
    });
  }

  remove(tenant: Tenant, actor: Actor, id: string): Promise<void> {
    return this.changes.run(tenant, actor, async (change) => {
      const { manager, audit } = change;
      const group = await findGroup(tenant, id, manager);
      await this.hooks.call('beforeGroupsDeleted', change, [group]);
      await manager.delete(Group, { id });
      const details = { posixName: group.posixName, gid: group.gid };
      await audit({ action: 'group.delete', target: groupTarget(group), details });
    });
  }
}

async function withCountsAndSettings(groups: Group[], manager: EntityManager): Promise<CountedGroup[]> {
  const rows = await manager.query<{ seq: number; count: number }[]>(
    'SELECT group_seq AS seq, count(*) FROM memberships WHERE group_seq = ANY ($1) GROUP BY group_seq',
    [groups.map(({ seq }) => seq)],
  );
  const counts = new Map(rows.map(({ seq, count }) => [seq, count]));
  const settings = await settingsOfAll(groups, manager);
  return groups.map((group, index) => ({
    ...group,
    ...settings[index]!,
    memberCount: counts.get(group.seq) ?? 0,
  }));
}
