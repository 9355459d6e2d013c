import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { NewTokenBody, NewTokenView, TokenView } from './scim-token.dto.js';
import { ScimTokensService } from './scim-tokens.service.js';
import { TokenViews } from './token-views.js';

@Controller(`${ORGANIZATION_ROUTE}/scim-tokens`)
@Access('admin')
export class ScimTokensController {
  constructor(
    private readonly tokens: ScimTokensService,
    private readonly views: TokenViews,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List the SCIM tokens' })
  @ApiOkResponse({ type: [TokenView] })
  async list(@CurrentTenant() tenant: Tenant): Promise<TokenView[]> {
    return this.views.of(await this.tokens.list(tenant));
  }

  @Post()
  @ApiOperation({ summary: 'Create a SCIM token' })
  @CookieOnly()
  @HttpCode(200)
  @ApiOkResponse({ type: NewTokenView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewTokenBody,
  ): Promise<NewTokenView> {
    const { record, token } = await this.tokens.create(tenant, actor, body);
    const [view] = await this.views.of([record]);
    return { ...view!, token };
  }

  @Delete(':tokenId')
  @ApiOperation({ summary: 'Revoke a SCIM token' })
  @HttpCode(204)
  revoke(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('tokenId') id: string,
  ): Promise<void> {
    return this.tokens.revoke(tenant, actor, id);
  }
}
