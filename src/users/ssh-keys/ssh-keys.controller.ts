import { Body, Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Field } from '../../platform/http/field.decorator.js';
import { fingerprintOf, readKeyLine } from './ssh-key-rules.js';
import type { SshKey } from './ssh-key.entity.js';
import { SshKeysService } from './ssh-keys.service.js';

class NewSshKeyBody {
  @Field('string', { description: 'An authorized_keys line, or RFC 4716 text' }) key!: string;
}

export class SshKeyView {
  @Field('string') id!: string;
  @Field('string', { description: 'The authorized_keys line' }) key!: string;
  @Field('string') type!: string;
  @Field('string') fingerprint!: string;
  @Field('string') options!: string;
  @Field('string') comment!: string;
}

function view({ id, line }: SshKey): SshKeyView {
  const key = readKeyLine(line);
  return {
    id,
    key: line,
    type: key.type,
    fingerprint: fingerprintOf(key),
    options: key.options,
    comment: key.comment,
  };
}

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/ssh-keys`)
@Access('admin-or-self')
export class SshKeysController {
  constructor(private readonly keys: SshKeysService) {}

  @Get()
  @ApiOperation({ summary: "List a user's SSH keys" })
  @ApiOkResponse({ type: [SshKeyView] })
  async list(@CurrentTenant() tenant: Tenant, @Param('userId') userId: string): Promise<SshKeyView[]> {
    return (await this.keys.list(tenant, userId)).map(view);
  }

  @Post()
  @ApiOperation({ summary: 'Add an SSH key to a user' })
  @ApiCreatedResponse({ type: SshKeyView })
  async add(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Body() body: NewSshKeyBody,
  ): Promise<SshKeyView> {
    return view(await this.keys.add(tenant, actor, userId, body.key));
  }

  @Delete(':keyId')
  @ApiOperation({ summary: "Remove one of a user's SSH keys" })
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Param('keyId') keyId: string,
  ): Promise<void> {
    return this.keys.remove(tenant, actor, userId, keyId);
  }
}
