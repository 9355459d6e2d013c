import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Field, OptionalField } from '../platform/http/field.decorator.js';
import type { ScimToken } from './scim-token.entity.js';
import { ScimTokensService } from './scim-tokens.service.js';

class NewTokenBody {
  @Field('string') name!: string;

  @OptionalField('integer', { nullable: true, description: 'Days; absent or 0 for never' })
  duration?: number | null;
}

export class TokenView {
  @Field('string') id!: string;
  @Field('string') name!: string;
  @Field('time') created!: string;
  @OptionalField('time') expiration?: string;
  @Field('string', { description: "The token's last four characters" }) keyHint!: string;
  @OptionalField('time', { description: 'To within a minute' }) lastUsedAt?: string;
}

export class NewTokenView extends TokenView {
  @Field('string', { description: 'Shown this once' }) token!: string;
}

function view({ id, name, createdAt, expiresAt, keyHint, lastUsedAt }: ScimToken): TokenView {
  return {
    id,
    name,
    created: createdAt.toISOString(),
    expiration: expiresAt?.toISOString(),
    keyHint,
    lastUsedAt: lastUsedAt?.toISOString(),
  };
}

@Controller(`${ORGANIZATION_ROUTE}/scim-tokens`)
@Access('admin')
export class ScimTokensController {
  constructor(private readonly tokens: ScimTokensService) {}

  @Get()
  @ApiOkResponse({ type: [TokenView] })
  async list(@CurrentTenant() tenant: Tenant): Promise<TokenView[]> {
    return (await this.tokens.list(tenant)).map(view);
  }

  @Post()
  @HttpCode(200)
  @ApiOkResponse({ type: NewTokenView })
  async create(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: NewTokenBody,
  ): Promise<NewTokenView> {
    const { record, token } = await this.tokens.create(tenant, actor, body);
    return { ...view(record), token };
  }

  @Delete(':tokenId')
  @HttpCode(204)
  revoke(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('tokenId') id: string,
  ): Promise<void> {
    return this.tokens.revoke(tenant, actor, id);
  }
}
