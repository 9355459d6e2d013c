import { Body, Controller, Get, HttpCode, Post, Query, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { originOf } from '../platform/http/origin.js';
import { Previewable } from '../organizations/impact.js';
import { BulkBody, BulkResult, UserIds } from './bulk.dto.js';
import { BulkService } from './bulk.service.js';
import { UserQuery } from './user-query.js';
import { UsersService } from './users.service.js';

@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class BulkController {
  constructor(
    private readonly bulk: BulkService,
    private readonly users: UsersService,
    private readonly settings: Settings,
  ) {}

  @Get('user-ids')
  @ApiOperation({ summary: 'List the ids of all users who match a search' })
  @ApiOkResponse({ type: UserIds })
  async ids(@CurrentTenant() tenant: Tenant, @Query() query: UserQuery): Promise<UserIds> {
    return { ids: await this.users.idsMatching(tenant, query) };
  }

  @Post('users/bulk')
  @ApiOperation({ summary: 'Apply one action to many users' })
  @Previewable()
  @HttpCode(200)
  @ApiOkResponse({ type: BulkResult })
  run(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: BulkBody,
    @Req() request: Request,
  ): Promise<BulkResult> {
    return this.bulk.run(tenant, actor, body, originOf(request, this.settings));
  }
}
