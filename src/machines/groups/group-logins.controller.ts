import { Body, Controller, HttpCode, Param, Patch } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { findGroup } from '../../groups/groups.service.js';
import { Previewable } from '../../organizations/impact.js';
import { OrganizationChanges } from '../../organizations/organization-changes.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { OptionalField } from '../../platform/http/field.decorator.js';
import { MachineGroupsService } from './machine-groups.service.js';

class GroupLoginChanges {
  @OptionalField('strings', { description: 'The ids of machine groups that its members may now log in to' })
  add?: string[];

  @OptionalField('strings') remove?: string[];
}

/** Adds one group to the `login` of several machine groups, or removes it: all or nothing. */
@Controller(`${ORGANIZATION_ROUTE}/groups/:groupId/machine-groups`)
@Access('admin')
export class GroupLoginsController {
  constructor(
    private readonly changes: OrganizationChanges,
    private readonly machineGroups: MachineGroupsService,
  ) {}

  @Patch()
  @ApiOperation({ summary: 'Change which machine groups a group may log in to' })
  @Previewable()
  @HttpCode(204)
  change(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() { add = [], remove = [] }: GroupLoginChanges,
  ): Promise<void> {
    const added = new Set(add.map((id) => id.toLowerCase()));
    if (remove.some((id) => added.has(id.toLowerCase())))
      throw new InvalidInput('remove', 'must not hold a machine group that is also in add');
    return this.changes.run(tenant, actor, async (change) => {
      const group = await findGroup(tenant, groupId, change.manager);
      for (const id of new Set([...added, ...remove])) {
        const { login } = await this.machineGroups.get(tenant, id, change.manager);
        const wanted = added.has(id) ? [...login, group.id] : login.filter((each) => each !== group.id);
        await this.machineGroups.updateIn(change, id, { login: wanted });
      }
    });
  }
}
