import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Previewable } from '../../organizations/impact.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { ConfirmationsQuery, LockOutView } from './lock-out.dto.js';
import { LockOutsService } from './lock-outs.service.js';

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/lock-out`)
@Access('admin')
export class LockOutController {
  constructor(private readonly lockOuts: LockOutsService) {}

  @Post()
  @ApiOperation({ summary: 'Disable a user, and end their processes on the enrolled machines' })
  @Previewable()
  @HttpCode(200)
  @ApiOkResponse({ type: LockOutView })
  lockOut(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
  ): Promise<LockOutView> {
    return this.lockOuts.lockOut(tenant, actor, id);
  }

  @Get()
  @ApiOperation({ summary: "Get a user's lock-out, and which machines have confirmed it" })
  @ApiOkResponse({ type: LockOutView })
  get(
    @CurrentTenant() tenant: Tenant,
    @Param('userId') id: string,
    @Query() page: ConfirmationsQuery,
  ): Promise<LockOutView> {
    return this.lockOuts.get(tenant, id, page);
  }
}
