import { Body, Controller, Delete, Get, HttpCode, Param, Post, Put, Query, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Previewable } from '../../organizations/impact.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Settings } from '../../platform/config/settings.js';
import { type Listing, mapListing } from '../../platform/database/listing.js';
import { ApiListing, ListQuery } from '../../platform/http/list-query.js';
import { originOf } from '../../platform/http/origin.js';
import { GroupView, groupView } from '../group.dto.js';
import {
  ManagersView,
  NewcomerBody,
  NewcomerView,
  ReviewBody,
  ReviewList,
  ReviewResult,
} from './managers.dto.js';
import { ManagersService } from './managers.service.js';
import { NewcomersService } from './newcomers.service.js';
import { ReviewsService } from './reviews.service.js';

@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class ManagersController {
  constructor(
    private readonly managers: ManagersService,
    private readonly newcomers: NewcomersService,
    private readonly reviews: ReviewsService,
    private readonly settings: Settings,
  ) {}

  @Get('groups/:groupId/managers')
  @ApiOperation({ summary: "List a group's managers" })
  @ApiOkResponse({ type: ManagersView })
  list(@CurrentTenant() tenant: Tenant, @Param('groupId') groupId: string): Promise<ManagersView> {
    return this.managers.list(tenant, groupId);
  }

  @Put('groups/:groupId/managers/:userId')
  @ApiOperation({ summary: 'Make a user a manager of a group' })
  @HttpCode(204)
  add(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.managers.set(tenant, actor, groupId, userId, true);
  }

  @Delete('groups/:groupId/managers/:userId')
  @ApiOperation({ summary: 'Remove a manager from a group' })
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.managers.set(tenant, actor, groupId, userId, false);
  }

  @Get('users/:userId/managed-groups')
  @ApiOperation({ summary: 'List the groups that a user manages' })
  @Access('admin-or-self')
  @ApiListing(GroupView)
  async managedGroups(
    @CurrentTenant() tenant: Tenant,
    @Param('userId') userId: string,
    @Query() query: ListQuery,
  ): Promise<Listing<GroupView>> {
    return mapListing(await this.managers.groupsManagedBy(tenant, userId, query), groupView);
  }

  @Post('groups/:groupId/newcomers')
  @ApiOperation({ summary: 'Invite a newcomer into a group' })
  @Access('admin-or-manager')
  @ApiCreatedResponse({ type: NewcomerView })
  inviteNewcomer(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() body: NewcomerBody,
    @Req() request: Request,
  ): Promise<NewcomerView> {
    return this.newcomers.invite(tenant, actor, groupId, body, originOf(request, this.settings));
  }

  @Get('groups/:groupId/review')
  @ApiOperation({ summary: "Get a group's members for a review" })
  @Access('admin-or-manager')
  @ApiOkResponse({ type: ReviewList })
  reviewList(@CurrentTenant() tenant: Tenant, @Param('groupId') groupId: string): Promise<ReviewList> {
    return this.reviews.list(tenant, groupId);
  }

  @Post('groups/:groupId/review')
  @ApiOperation({ summary: "Confirm a review of a group's members" })
  @Access('admin-or-manager')
  @Previewable()
  @HttpCode(200)
  @ApiOkResponse({ type: ReviewResult })
  review(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() body: ReviewBody,
  ): Promise<ReviewResult> {
    return this.reviews.confirm(tenant, actor, groupId, body);
  }
}
