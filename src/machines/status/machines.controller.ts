import { Controller, Delete, Get, HttpCode, Param, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import type { Listing } from '../../platform/database/listing.js';
import { ApiListing } from '../../platform/http/list-query.js';
import { MachineCountsView, MachineQuery, MachineView } from './machine.dto.js';
import { MachinesService } from './machines.service.js';

@Controller(`${ORGANIZATION_ROUTE}/machines`)
@Access('admin')
export class MachinesController {
  constructor(private readonly machines: MachinesService) {}

  @Get()
  @ApiOperation({ summary: 'List the enrolled machines' })
  @ApiListing(MachineView)
  list(@CurrentTenant() tenant: Tenant, @Query() query: MachineQuery): Promise<Listing<MachineView>> {
    return this.machines.list(tenant, query);
  }

  @Get('counts')
  @ApiOperation({ summary: "Count each machine group's machines by state" })
  @ApiOkResponse({ type: [MachineCountsView] })
  count(@CurrentTenant() tenant: Tenant): Promise<MachineCountsView[]> {
    return this.machines.count(tenant);
  }

  @Delete(':machineId')
  @ApiOperation({ summary: 'Delete an enrolled machine' })
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('machineId') id: string,
  ): Promise<void> {
    return this.machines.remove(tenant, actor, id);
  }
}
