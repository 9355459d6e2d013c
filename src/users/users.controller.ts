import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { Previewable } from '../organizations/impact.js';
import { UserQuery } from './user-query.js';
import { NewUserBody, UserPatchBody, UserView, userView } from './user.dto.js';
import { UsersService } from './users.service.js';

@Controller(`${ORGANIZATION_ROUTE}/users`)
@Access('admin')
export class UsersController {
  constructor(private readonly users: UsersService) {}

  @Get()
  @ApiListing(UserView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: UserQuery): Promise<Listing<UserView>> {
    return mapListing(await this.users.list(tenant, query), userView);
  }

  @Post()
  @ApiCreatedResponse({ type: UserView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewUserBody,
  ): Promise<UserView> {
    return userView(await this.users.create(tenant, actor, body));
  }

  @Get(':userId')
  @Access('admin-or-self')
  @ApiOkResponse({ type: UserView })
  async get(@CurrentTenant() tenant: Tenant, @Param('userId') id: string): Promise<UserView> {
    return userView(await this.users.get(tenant, id));
  }

  @Patch(':userId')
  @Previewable()
  @ApiOkResponse({ type: UserView })
  async update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
    @Body() body: UserPatchBody,
  ): Promise<UserView> {
    return userView(await this.users.update(tenant, actor, id, body));
  }

  @Delete(':userId')
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
  ): Promise<void> {
    return this.users.remove(tenant, actor, id);
  }
}
