import { Controller, Get, Param } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { EntityManager } from 'typeorm';
import { admittedThrough } from '../../cluster/consumers/consumer.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { findUser } from '../../users/find-user.js';
import { LockOut } from '../lock-out/lock-out.entity.js';
import { accessRulesOf, machineGroupsOf, referredGroups } from './machine-group-access.js';
import { type NamedGroup, UserAccessView } from './machine-group.dto.js';

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/machine-groups`)
@Access('admin-or-self')
export class UserAccessController {
  constructor(private readonly database: Database) {}

  @Get()
  @ApiOperation({ summary: 'List the machine groups that a user can log in to' })
  @ApiOkResponse({ type: UserAccessView, description: 'Where this user can log in and use sudo, and why' })
  get(@CurrentTenant() tenant: Tenant, @Param('userId') id: string): Promise<UserAccessView> {
    return this.database.transaction((manager) => readAccess(tenant, id, manager), { snapshot: true });
  }
}

async function readAccess(tenant: Tenant, userId: string, manager: EntityManager): Promise<UserAccessView> {
  const user = await findUser(tenant, userId, manager);
  if (!user.active)
    return { lockedOut: await manager.existsBy(LockOut, { userId: user.id }), machineGroups: [] };
  const all = await machineGroupsOf(tenant, manager);
  const groups = await referredGroups(tenant, all, manager);
  const memberships = await manager.query<{ seq: number; expires: Date | null }[]>(
    'SELECT group_seq AS seq, expires_at AS expires FROM memberships WHERE user_seq = $1',
    [user.seq],
  );
  const held = [...groups.values()].filter((group) => memberships.some(({ seq }) => seq === group.seq));
  const named = ({ id, displayName }: NamedGroup): NamedGroup => ({ id, displayName });

  const machines = await manager.query<{ id: string; hostnames: string[]; count: number }[]>(
    `SELECT machine_group_id AS id, (array_agg(hostname ORDER BY hostname))[1:20] AS hostnames, count(*)
     FROM machines WHERE machine_group_id = ANY ($1) GROUP BY machine_group_id`,
    [all.map(({ id }) => id)],
  );

  const machineGroups = all.flatMap((machineGroup) => {
    const through = admittedThrough(accessRulesOf(machineGroup, groups), held);
    if (!through) return [];
    const sudo = machineGroup.sudo.filter(({ group }) => held.some(({ id }) => id === group));
    const sudoGroups = held.filter(({ id }) => sudo.some(({ group }) => group === id));
    const ends = memberships
      .filter(({ seq }) => through.some((group) => group.seq === seq))
      .map(({ expires }) => expires?.getTime() ?? Infinity);
    const until = Math.min(Math.max(...ends), user.expires?.getTime() ?? Infinity);
    const { hostnames = [], count = 0 } = machines.find(({ id }) => id === machineGroup.id) ?? {};
    return {
      id: machineGroup.id,
      name: machineGroup.name,
      through: through.map(named),
      sudo,
      sudoGroups: sudoGroups.map(named),
      until: Number.isFinite(until) ? new Date(until).toISOString() : null,
      hostnames,
      machineCount: count,
    };
  });
  return { lockedOut: false, machineGroups };
}
