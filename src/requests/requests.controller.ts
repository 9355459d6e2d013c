import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import type { Listing } from '../platform/database/listing.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { OptionalBody } from '../platform/http/optional-body.js';
import { RequestLists } from './request-lists.js';
import {
  DecisionBody,
  InboxView,
  NewRequestBody,
  RequestableGroupView,
  RequestQuery,
  RequestView,
} from './request.dto.js';
import { RequestsService } from './requests.service.js';

/** Open to everyone in the organization. `queryVisibleRequests` decides which requests each caller can reach. */
@Controller(ORGANIZATION_ROUTE)
@Access('signed-in')
export class RequestsController {
  constructor(
    private readonly requests: RequestsService,
    private readonly lists: RequestLists,
  ) {}

  @Get('requestable-groups')
  @ApiOperation({ summary: 'List the groups that take requests to join' })
  @ApiListing(RequestableGroupView)
  requestableGroups(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query() query: ListQuery,
  ): Promise<Listing<RequestableGroupView>> {
    return this.lists.requestableGroups(tenant, actor, query);
  }

  @Post('groups/:groupId/requests')
  @ApiOperation({ summary: 'Ask to join a group' })
  @ApiCreatedResponse({ type: RequestView })
  create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') groupId: string,
    @Body() body: NewRequestBody,
  ): Promise<RequestView> {
    return this.requests.create(tenant, actor, groupId, body);
  }

  @Get('requests')
  @ApiOperation({ summary: 'List the requests that you may see' })
  @ApiListing(RequestView)
  list(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query() query: RequestQuery,
  ): Promise<Listing<RequestView>> {
    return this.lists.requests(tenant, actor, query);
  }

  @Get('requests/inbox')
  @ApiOperation({ summary: 'Count the open requests that you may decide' })
  @ApiOkResponse({ type: InboxView })
  inbox(@CurrentTenant() tenant: Tenant, @CurrentActor() actor: Actor): Promise<InboxView> {
    return this.lists.inbox(tenant, actor);
  }

  @Post('requests/:requestId/approve')
  @ApiOperation({ summary: 'Approve a request' })
  @OptionalBody(DecisionBody)
  @HttpCode(200)
  @ApiOkResponse({ type: RequestView })
  approve(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('requestId') id: string,
    @Body() body: DecisionBody,
  ): Promise<RequestView> {
    return this.requests.approve(tenant, actor, id, body);
  }

  @Post('requests/:requestId/decline')
  @ApiOperation({ summary: 'Decline a request' })
  @OptionalBody(DecisionBody)
  @HttpCode(200)
  @ApiOkResponse({ type: RequestView })
  decline(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('requestId') id: string,
    @Body() body: DecisionBody,
  ): Promise<RequestView> {
    return this.requests.decline(tenant, actor, id, body);
  }

  @Delete('requests/:requestId')
  @ApiOperation({ summary: 'Withdraw your request' })
  @HttpCode(204)
  withdraw(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('requestId') id: string,
  ): Promise<void> {
    return this.requests.withdraw(tenant, actor, id);
  }
}
