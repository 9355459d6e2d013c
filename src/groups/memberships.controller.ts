import { Controller, Delete, Get, HttpCode, Param, Put, Query } from '@nestjs/common';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { UserView, userView } from '../users/user.dto.js';
import { GroupView, groupView } from './group.dto.js';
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
    @Query() query: ListQuery,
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
