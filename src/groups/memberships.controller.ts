import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Put, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { OptionalBody } from '../platform/http/optional-body.js';
import { Previewable } from '../organizations/impact.js';
import { UserQuery } from '../users/user-query.js';
import { userView } from '../users/user.dto.js';
import { groupView } from './group.dto.js';
import { ManagedMembersService } from './managers/managed-members.service.js';
import type { ManagedMemberView } from './managers/managers.dto.js';
import {
  MembersBody,
  MembersChanged,
  MembershipBody,
  membershipView,
  MemberView,
  UserGroupsQuery,
  UserGroupView,
} from './membership.dto.js';
import { MembershipsService } from './memberships.service.js';

@Controller(ORGANIZATION_ROUTE)
@Access('admin-or-manager')
export class MembershipsController {
  constructor(
    private readonly memberships: MembershipsService,
    private readonly managed: ManagedMembersService,
  ) {}

  @Get('groups/:groupId/members')
  @ApiOperation({ summary: "List a group's members" })
  @ApiListing(MemberView)
  async members(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Query() query: UserQuery,
  ): Promise<Listing<MemberView | ManagedMemberView>> {
    if (actor.asManager) return this.managed.list(tenant, groupId, query);
    return mapListing(await this.memberships.membersOf(tenant, groupId, query), (user) => ({
      ...userView(user),
      membership: membershipView(user.membership),
    }));
  }

  @Get('users/:userId/groups')
  @ApiOperation({ summary: "List a user's groups" })
  @Access('admin-or-self')
  @ApiListing(UserGroupView)
  async groups(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Query() query: UserGroupsQuery,
  ): Promise<Listing<UserGroupView>> {
    return mapListing(await this.memberships.groupsOf(tenant, userId, query), (group) => ({
      ...groupView(group),
      // Members may read their own groups, but not the names of other people.
      ...(actor.id === userId && { reviewedBy: null }),
      membership: membershipView(group.membership),
    }));
  }

  @Patch('groups/:groupId/members')
  @ApiOperation({ summary: 'Add and remove several members of a group' })
  @Previewable()
  @ApiOkResponse({ type: MembersChanged })
  update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() body: MembersBody,
  ): Promise<MembersChanged> {
    return this.serviceFor(actor).update(tenant, actor, groupId, body);
  }

  @Put('groups/:groupId/members/:userId')
  @ApiOperation({ summary: 'Add a user to a group' })
  @OptionalBody(MembershipBody)
  @HttpCode(204)
  add(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
    @Body() body: MembershipBody,
  ): Promise<void> {
    return this.serviceFor(actor).add(tenant, actor, groupId, userId, body);
  }

  @Delete('groups/:groupId/members/:userId')
  @ApiOperation({ summary: 'Remove a user from a group' })
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Param('userId') userId: string,
  ): Promise<void> {
    return this.serviceFor(actor).remove(tenant, actor, groupId, userId);
  }

  private serviceFor(actor: Actor): MembershipsService | ManagedMembersService {
    return actor.asManager ? this.managed : this.memberships;
  }
}
