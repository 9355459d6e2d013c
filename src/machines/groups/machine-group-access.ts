import type { EntityManager } from 'typeorm';
import type { AccessRules, Consumer } from '../../cluster/consumers/consumer.js';
import type { Tenant } from '../../platform/access/caller.js';
import type { Reader } from '../../platform/database/read-pool.js';
import { MachineGroup } from './machine-group.entity.js';

type Rules = Pick<MachineGroup, 'login' | 'sudo'>;

export interface ReferredGroup {
  id: string;
  seq: number;
  gid: number;
  displayName: string;
}

export function groupIdsIn({ login, sudo }: Rules): string[] {
  return [...new Set([...login, ...sudo.map(({ group }) => group)])];
}

/** The groups that these rules refer to, by id. Deleted groups are missing. */
export async function referredGroups(
  tenant: Tenant,
  rules: Rules[],
  reader: Pick<Reader, 'query'>,
): Promise<Map<string, ReferredGroup>> {
  const groups = await reader.query<ReferredGroup>(
    'SELECT id, seq, gid, display_name AS "displayName" FROM groups WHERE organization_id = $1 AND id = ANY ($2)',
    [tenant.id, rules.flatMap(groupIdsIn)],
  );
  return new Map(groups.map((group) => [group.id, group]));
}

/** The rules that are in force: those whose groups exist. */
export function rulesInForce({ login, sudo }: Rules, groups: Map<string, unknown>): Rules {
  return { login: login.filter((id) => groups.has(id)), sudo: sudo.filter(({ group }) => groups.has(group)) };
}

/** What the snapshot, the removal guard and the pages all go by. */
export function accessRulesOf(rules: Rules, groups: Map<string, { seq: number }>): AccessRules {
  const { login, sudo } = rulesInForce(rules, groups);
  return {
    requiredGroups: [login.map((id) => groups.get(id)!.seq)],
    sudo: sudo.map(({ group, commands, runAs }) => ({
      groupSeq: groups.get(group)!.seq,
      commands,
      runAs: runAs ?? (commands && 'root'),
    })),
  };
}

export function machineGroupsOf(tenant: Tenant, manager: EntityManager): Promise<MachineGroup[]> {
  return manager.find(MachineGroup, { where: { organizationId: tenant.id }, order: { name: 'ASC' } });
}

export async function machineGroupConsumers(tenant: Tenant, manager: EntityManager): Promise<Consumer[]> {
  const machineGroups = await machineGroupsOf(tenant, manager);
  if (machineGroups.length === 0) return [];
  const groups = await referredGroups(tenant, machineGroups, manager);
  return machineGroups.map(({ id, name, ...rules }) => ({
    key: id,
    label: { kind: 'machine-group', machineGroupId: id, name },
    rules: accessRulesOf(rules, groups),
  }));
}
