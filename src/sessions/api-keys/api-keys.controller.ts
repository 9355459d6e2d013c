import { Body, Controller, Delete, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { Access, CookieOnly } from '../../platform/access/access.decorator.js';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import type { SignedInRequest } from '../session.guard.js';
import type { ApiKey } from './api-key.entity.js';
import { ApiKeysService } from './api-keys.service.js';

class NewApiKeyBody {
  @Field('string') title!: string;

  @OptionalField('integer', {
    nullable: true,
    description: 'Days, as a number or a string; absent or 0 for never',
  })
  @Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' && /^\d*$/.test(value) ? Number(value) : value,
  )
  duration?: number | null;
}

export class ApiKeyView {
  @Field('string') id!: string;
  @Field('string') title!: string;
  @Field('string', { description: "The key's last four characters" }) keyHint!: string;
  @Field('time') created!: string;
  @OptionalField('time') expiration?: string;
  @OptionalField('time', { description: 'To within a minute' }) lastUsedAt?: string;
}

export class NewApiKeyView extends ApiKeyView {
  @Field('string', { description: 'Shown only once' }) key!: string;
}

function view({ id, title, keyHint, createdAt, expiresAt, lastUsedAt }: ApiKey): ApiKeyView {
  return {
    id,
    title,
    keyHint,
    created: createdAt.toISOString(),
    expiration: expiresAt?.toISOString(),
    lastUsedAt: lastUsedAt?.toISOString(),
  };
}

@Controller('api/apikeys')
@Access('signed-in')
export class ApiKeysController {
  constructor(private readonly keys: ApiKeysService) {}

  @Get()
  @ApiOkResponse({ type: [ApiKeyView] })
  async list(@Req() { caller }: SignedInRequest): Promise<ApiKeyView[]> {
    return (await this.keys.list(caller)).map(view);
  }

  @Post()
  @CookieOnly()
  @HttpCode(200)
  @ApiOkResponse({ type: NewApiKeyView })
  async create(
    @Req() { caller, actor }: SignedInRequest,
    @Body() body: NewApiKeyBody,
  ): Promise<NewApiKeyView> {
    const [record, key] = await this.keys.create(caller, actor, body.title, body.duration ?? 0);
    return { ...view(record), key };
  }

  @Delete(':title')
  @HttpCode(204)
  revoke(@Req() { caller, actor }: SignedInRequest, @Param('title') title: string): Promise<void> {
    return this.keys.revoke(caller, actor, title);
  }
}
