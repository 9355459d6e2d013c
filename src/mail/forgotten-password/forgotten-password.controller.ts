import { Body, Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access } from '../../platform/access/access.decorator.js';
import { addressOf } from '../../platform/http/client-address.js';
import { Field } from '../../platform/http/field.decorator.js';
import { AcceptBody, LinkBody } from '../../sessions/session.dto.js';
import { ForgottenPasswordService } from './forgotten-password.service.js';

class ForgottenPasswordBody {
  @Field('string') organization!: string;
  @Field('string', { description: 'A username or an email address' }) username!: string;
}

export class LinkOwnerView {
  @Field('string') organization!: string;
  @Field('string') username!: string;
  @Field('boolean', { description: 'Whether they need a second-factor code' }) hasFactor!: boolean;
}

@Controller('api/forgotten-password')
@Access('public')
export class ForgottenPasswordController {
  constructor(private readonly forgottenPasswords: ForgottenPasswordService) {}

  @Post()
  @ApiOperation({ summary: 'Ask for a mail with a link that sets a new password' })
  @HttpCode(204)
  request(@Body() body: ForgottenPasswordBody, @Req() request: Request): Promise<void> {
    return this.forgottenPasswords.request(
      body.organization.toLowerCase(),
      body.username,
      addressOf(request),
    );
  }

  @Post('inspect')
  @ApiOperation({ summary: 'Find out whom a forgotten-password link belongs to' })
  @HttpCode(200)
  @ApiOkResponse({ type: LinkOwnerView })
  async inspect(@Body() body: LinkBody): Promise<LinkOwnerView> {
    const { tenant, username, hasFactor } = await this.forgottenPasswords.ownerOf(body.token);
    return { organization: tenant!.name, username, hasFactor };
  }

  @Post('accept')
  @ApiOperation({ summary: 'Set a new password with a forgotten-password link' })
  @HttpCode(204)
  accept(@Body() body: AcceptBody, @Req() request: Request): Promise<void> {
    return this.forgottenPasswords.accept(body.token, body.password, body.code, addressOf(request));
  }
}
