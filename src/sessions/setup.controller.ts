import { Body, Controller, Get, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access } from '../platform/access/access.decorator.js';
import { addressOf } from '../platform/http/client-address.js';
import { FirstAdminService } from './first-admin.service.js';
import { SessionCookie } from './session-cookie.js';
import { SessionView, sessionView, SetupBody, SetupView } from './session.dto.js';

@Controller('api/setup')
@Access('public')
export class SetupController {
  constructor(
    private readonly firstAdmin: FirstAdminService,
    private readonly cookie: SessionCookie,
  ) {}

  @Get()
  @ApiOperation({ summary: 'Check whether the first platform admin is still missing' })
  @ApiOkResponse({ type: SetupView })
  async status(): Promise<SetupView> {
    return { needed: await this.firstAdmin.isNeeded() };
  }

  @Post()
  @ApiOperation({ summary: 'Create the first platform admin' })
  @ApiCreatedResponse({ type: SessionView })
  async setUp(@Body() body: SetupBody, @Req() request: Request): Promise<SessionView> {
    const admin = await this.firstAdmin.setUp(body.token, body.username, body.password, addressOf(request));
    await this.cookie.begin(request, admin, 'password');
    return sessionView(admin);
  }
}
