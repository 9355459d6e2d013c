import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { ApiListing, BooleanParameter, ListQuery, TextParameter } from '../platform/http/list-query.js';
import { Previewable } from '../organizations/impact.js';
import { GroupPatchBody, GroupView, groupView, NewGroupBody } from './group.dto.js';
import { GroupsService } from './groups.service.js';
import { IS_UNREVIEWED_SQL } from './managers/group-settings.js';

class GroupQuery extends ListQuery {
  @TextParameter('Only the group that a cluster gets when it asks for this name') named?: string;
  @BooleanParameter('Whether nobody has confirmed its members within the last year') unreviewed?: boolean;
}

@Controller(`${ORGANIZATION_ROUTE}/groups`)
@Access('admin')
export class GroupsController {
  constructor(private readonly groups: GroupsService) {}

  @Get()
  @ApiOperation({ summary: 'List and search groups' })
  @ApiListing(GroupView)
  async list(
    @CurrentTenant() tenant: Tenant,
    @Query() { named, unreviewed, ...options }: GroupQuery,
  ): Promise<Listing<GroupView>> {
    const groups = await this.groups.list(tenant, options, (query) => {
      if (unreviewed !== undefined) query.andWhere(`(${IS_UNREVIEWED_SQL}) = :unreviewed`, { unreviewed });
      if (named === undefined) return;
      query.andWhere('g.seq = (SELECT group_named(:tenant, :named))', { tenant: tenant.id, named });
    });
    return mapListing(groups, groupView);
  }

  @Post()
  @ApiOperation({ summary: 'Create a group' })
  @Previewable()
  @ApiCreatedResponse({ type: GroupView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewGroupBody,
  ): Promise<GroupView> {
    return groupView(await this.groups.create(tenant, actor, body));
  }

  @Get(':groupId')
  @ApiOperation({ summary: 'Get a group' })
  @Access('admin-or-manager')
  @ApiOkResponse({ type: GroupView })
  async get(@CurrentTenant() tenant: Tenant, @Param('groupId') id: string): Promise<GroupView> {
    return groupView(await this.groups.get(tenant, id));
  }

  @Patch(':groupId')
  @ApiOperation({ summary: 'Change a group' })
  @Previewable()
  @ApiOkResponse({ type: GroupView })
  async update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') id: string,
    @Body() body: GroupPatchBody,
  ): Promise<GroupView> {
    return groupView(await this.groups.update(tenant, actor, id, body));
  }

  /** The name is a query parameter. In the path, a browser would resolve the name ".." and so delete the group itself. */
  @Delete(':groupId/former-names')
  @ApiOperation({ summary: "Drop one of a group's former names" })
  @Previewable()
  @HttpCode(204)
  dropFormerName(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') id: string,
    @Query('name') name: unknown,
  ): Promise<void> {
    if (typeof name !== 'string') throw new InvalidInput('name', 'must be given once, as in ?name=old');
    return this.groups.dropFormerName(tenant, actor, id, name);
  }

  @Delete(':groupId')
  @ApiOperation({ summary: 'Delete a group' })
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('groupId') id: string,
  ): Promise<void> {
    return this.groups.remove(tenant, actor, id);
  }
}
