import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Put, Query } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { Previewable } from '../organizations/impact.js';
import { UserQuery } from '../users/user-query.js';
import { UserView, userView } from '../users/user.dto.js';
import { GroupView, groupView, MembersBody, MembersChanged } from './group.dto.js';
import { MembershipsService } from './memberships.service.js';

@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class MembershipsController {
  constructor(private readonly memberships: MembershipsService) {}

  @Get('groups/:groupId/members')
  @ApiListing(UserView)
  async members(
    @CurrentTenant() tenant: Tenant,
    @Param('groupId') groupId: string,
    @Query() query: UserQuery,
  ): Promise<Listing<UserView>> {
    return mapListing(await this.memberships.membersOf(tenant, groupId, query), userView);
  }

  @Get('users/:userId/groups')
  @Access('admin-or-self')
  @ApiListing(GroupView)
  async groups(
    @CurrentTenant() tenant: Tenant,
    @Param('userId') userId: string,
    @Query() query: ListQuery,
  ): Promise<Listing<GroupView>> {
    return mapListing(await this.memberships.groupsOf(tenant, userId, query), groupView);
  }

  @Patch('groups/:groupId/members')
  @Previewable()
  @ApiOkResponse({ type: MembersChanged })
  update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() body: MembersBody,
  ): Promise<MembersChanged> {
    return this.memberships.update(tenant, actor, groupId, body);
  }

  @Put('groups/:groupId/members/:userId')
  @HttpCode(204)
  add(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.memberships.add(tenant, actor, groupId, userId);
  }

  @Delete('groups/:groupId/members/:userId')
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.memberships.remove(tenant, actor, groupId, userId);
  }
}
