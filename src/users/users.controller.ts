import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Database } from '../platform/database/database.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { Previewable } from '../organizations/impact.js';
import { posixWarnings } from '../posix/posix-warnings.js';
import { UserQuery } from './user-query.js';
import { NewUserBody, UserPatchBody, UserView, userView } from './user.dto.js';
import { UsersService } from './users.service.js';

@Controller(`${ORGANIZATION_ROUTE}/users`)
@Access('admin')
export class UsersController {
  constructor(
    private readonly users: UsersService,
    private readonly database: Database,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List and search users' })
  @ApiListing(UserView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: UserQuery): Promise<Listing<UserView>> {
    return mapListing(await this.users.list(tenant, query), userView);
  }

  @Post()
  @ApiOperation({ summary: 'Create a user' })
  @ApiCreatedResponse({ type: UserView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewUserBody,
  ): Promise<UserView> {
    const user = userView(await this.users.create(tenant, actor, body));
    return body.posix ? this.withPosixWarnings(tenant, user) : user;
  }

  @Get(':userId')
  @ApiOperation({ summary: 'Get a user' })
  @Access('admin-or-self')
  @ApiOkResponse({ type: UserView })
  async get(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
  ): Promise<UserView> {
    const user = userView(await this.users.get(tenant, id));
    // These warnings can name another user, whom a member may not see.
    const isOwnViewOfMember = actor.id === user.id && user.role === 'member';
    return isOwnViewOfMember ? user : this.withPosixWarnings(tenant, user);
  }

  @Patch(':userId')
  @ApiOperation({ summary: 'Change a user' })
  @Previewable()
  @ApiOkResponse({ type: UserView })
  async update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
    @Body() body: UserPatchBody,
  ): Promise<UserView> {
    const user = userView(await this.users.update(tenant, actor, id, body));
    return body.posix ? this.withPosixWarnings(tenant, user) : user;
  }

  @Delete(':userId')
  @ApiOperation({ summary: 'Delete a user' })
  @Previewable()
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
  ): Promise<void> {
    return this.users.remove(tenant, actor, id);
  }

  /** This compares the user with all the others, which is too slow to do for every user in a list. */
  private async withPosixWarnings(tenant: Tenant, user: UserView): Promise<UserView> {
    const found = await posixWarnings(tenant, { id: user.id, ...user.posix }, this.database.manager);
    return found.length > 0 ? { ...user, warnings: [...(user.warnings ?? []), ...found] } : user;
  }
}
