import { Body, Controller, Delete, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { Access, CookieOnly } from '../../platform/access/access.decorator.js';
import { Field, OptionalField } from '../../platform/http/field.decorator.js';
import type { SignedInRequest } from '../session.guard.js';
import type { ApiKey } from './api-key.entity.js';
import { ApiKeysService } from './api-keys.service.js';

/** ACTIVATE's client names the type of a key. Its other type, "ai", is for a service that Rollcall does not have. */
const KEY_TYPE = 'platform';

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

  @OptionalField('boolean', { description: 'Allows only GET and HEAD requests' }) readOnly?: boolean;
  @OptionalField([KEY_TYPE]) type?: string;
}

export class ApiKeyView {
  @Field('string') id!: string;
  @Field('string') title!: string;
  @Field('string', { description: "The key's last four characters" }) keyHint!: string;
  @Field([KEY_TYPE]) type!: string;
  @Field('boolean') readOnly!: boolean;
  @Field('time') created!: string;
  @OptionalField('time') expiration?: string;
  @OptionalField('time', { description: 'To within a minute' }) lastUsedAt?: string;
}

export class NewApiKeyView extends ApiKeyView {
  @Field('string', { description: 'Shown only once' }) key!: string;
}

function view({ id, title, keyHint, readOnly, createdAt, expiresAt, lastUsedAt }: ApiKey): ApiKeyView {
  return {
    id,
    title,
    keyHint,
    type: KEY_TYPE,
    readOnly,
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
  @ApiOperation({ summary: 'List your API keys' })
  @ApiOkResponse({ type: [ApiKeyView] })
  async list(@Req() { caller }: SignedInRequest): Promise<ApiKeyView[]> {
    return (await this.keys.list(caller)).map(view);
  }

  @Post()
  @ApiOperation({ summary: 'Create an API key' })
  @CookieOnly()
  @HttpCode(200)
  @ApiOkResponse({ type: NewApiKeyView })
  async create(
    @Req() { caller, actor }: SignedInRequest,
    @Body() body: NewApiKeyBody,
  ): Promise<NewApiKeyView> {
    const { title, duration, readOnly = false } = body;
    const [record, key] = await this.keys.create(caller, actor, title, duration ?? 0, readOnly);
    return { ...view(record), key };
  }

  @Delete(':title')
  @ApiOperation({ summary: 'Revoke one of your API keys' })
  @HttpCode(204)
  revoke(@Req() { caller, actor }: SignedInRequest, @Param('title') title: string): Promise<void> {
    return this.keys.revoke(caller, actor, title);
  }
}
