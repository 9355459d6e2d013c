import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Previewable } from '../../organizations/impact.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import type { Listing } from '../../platform/database/listing.js';
import { IdParameter } from '../../platform/http/id-parameter.js';
import { ApiListing, ListQuery } from '../../platform/http/list-query.js';
import { MachineGroupChanges, MachineGroupView, NewMachineGroupBody } from './machine-group.dto.js';
import { MachineGroupsService } from './machine-groups.service.js';

class MachineGroupQuery extends ListQuery {
  @IdParameter('group', 'Only those whose login or sudo rules name this group') group?: string;
}

@Controller(`${ORGANIZATION_ROUTE}/machine-groups`)
@Access('admin')
export class MachineGroupsController {
  constructor(private readonly machineGroups: MachineGroupsService) {}

  @Get()
  @ApiOperation({ summary: 'List the machine groups' })
  @ApiListing(MachineGroupView)
  list(
    @CurrentTenant() tenant: Tenant,
    @Query() query: MachineGroupQuery,
  ): Promise<Listing<MachineGroupView>> {
    return this.machineGroups.list(tenant, query);
  }

  @Post()
  @ApiOperation({ summary: 'Create a machine group' })
  @ApiCreatedResponse({ type: MachineGroupView })
  create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewMachineGroupBody,
  ): Promise<MachineGroupView> {
    return this.machineGroups.create(tenant, actor, body);
  }

  @Get(':machineGroupId')
  @ApiOperation({ summary: 'Get a machine group' })
  @ApiOkResponse({ type: MachineGroupView })
  get(@CurrentTenant() tenant: Tenant, @Param('machineGroupId') id: string): Promise<MachineGroupView> {
    return this.machineGroups.get(tenant, id);
  }

  @Patch(':machineGroupId')
  @ApiOperation({ summary: 'Change a machine group' })
  @Previewable()
  @ApiOkResponse({ type: MachineGroupView })
  update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('machineGroupId') id: string,
    @Body() body: MachineGroupChanges,
  ): Promise<MachineGroupView> {
    return this.machineGroups.update(tenant, actor, id, body);
  }

  @Delete(':machineGroupId')
  @ApiOperation({ summary: 'Delete a machine group' })
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('machineGroupId') id: string,
  ): Promise<void> {
    return this.machineGroups.remove(tenant, actor, id);
  }
}
