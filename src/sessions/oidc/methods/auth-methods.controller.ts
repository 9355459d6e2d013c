import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../../platform/access/caller.js';
import { Settings } from '../../../platform/config/settings.js';
import { callbackUrlOf } from '../callback-url.js';
import {
  AuthMethodChangeBody,
  AuthMethodView,
  authMethodView,
  ConnectionTest,
  NewAuthMethodBody,
} from './auth-method.dto.js';
import { AuthMethodsService } from './auth-methods.service.js';
import { ConnectionTester } from './connection-tester.js';

const ALL = 'auth-methods/oidc';
/** `authName` is a method's name or its id. */
const ONE = `${ALL}/:authName`;

/** Where a route has two paths, the second is the one that ACTIVATE's clients use. */
@Controller(ORGANIZATION_ROUTE)
@Access('admin')
@CookieOnly()
export class AuthMethodsController {
  constructor(
    private readonly methods: AuthMethodsService,
    private readonly tester: ConnectionTester,
    private readonly settings: Settings,
  ) {}

  @Get([ALL, 'auth'])
  @ApiOperation({ summary: 'List the single sign-on methods' })
  @ApiOkResponse({ type: [AuthMethodView] })
  async list(@CurrentTenant() tenant: Tenant): Promise<AuthMethodView[]> {
    return (await this.methods.list(tenant)).map(authMethodView);
  }

  @Post(ALL)
  @ApiOperation({ summary: 'Add a single sign-on method' })
  @ApiCreatedResponse({ type: AuthMethodView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewAuthMethodBody,
  ): Promise<AuthMethodView> {
    return authMethodView(await this.methods.create(tenant, actor, body));
  }

  @Get(ONE)
  @ApiOperation({ summary: 'Get a single sign-on method' })
  @ApiOkResponse({ type: AuthMethodView })
  async get(@CurrentTenant() tenant: Tenant, @Param('authName') name: string): Promise<AuthMethodView> {
    return authMethodView(await this.methods.get(tenant, name));
  }

  @Patch(ONE)
  @ApiOperation({ summary: 'Change a single sign-on method' })
  @ApiOkResponse({ type: AuthMethodView })
  async update(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('authName') name: string,
    @Body() body: AuthMethodChangeBody,
    @Req() request: Request,
  ): Promise<AuthMethodView> {
    const callbackUrl = callbackUrlOf(request, this.settings);
    return authMethodView(await this.methods.update(tenant, actor, name, body, callbackUrl));
  }

  @Delete([ONE, 'auth-methods/:authName'])
  @ApiOperation({ summary: 'Remove a single sign-on method' })
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('authName') name: string,
  ): Promise<void> {
    return this.methods.remove(tenant, actor, name);
  }

  @Post(`${ONE}/test`)
  @ApiOperation({ summary: 'Test the connection to a single sign-on provider' })
  @HttpCode(200)
  @ApiOkResponse({ type: ConnectionTest })
  async test(
    @CurrentTenant() tenant: Tenant,
    @Param('authName') name: string,
    @Req() request: Request,
  ): Promise<ConnectionTest> {
    return this.tester.test(await this.methods.get(tenant, name), callbackUrlOf(request, this.settings));
  }
}
