import { Body, Controller, Delete, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly } from '../../platform/access/access.decorator.js';
import { Settings } from '../../platform/config/settings.js';
import { originOf } from '../../platform/http/origin.js';
import { InvitationView } from '../session.dto.js';
import type { SignedInRequest } from '../session.guard.js';
import { InvitedAdminView, NewPlatformAdminBody, PlatformAdminView } from './platform-admin.dto.js';
import { PlatformAdminsService } from './platform-admins.service.js';

@Controller('api/platform-admins')
@Access('platform-admin')
@CookieOnly()
export class PlatformAdminsController {
  constructor(
    private readonly admins: PlatformAdminsService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List the platform admins' })
  @ApiOkResponse({ type: [PlatformAdminView] })
  list(): Promise<PlatformAdminView[]> {
    return this.admins.list();
  }

  @Post()
  @ApiOperation({ summary: 'Add a platform admin, and get their invitation link' })
  @ApiCreatedResponse({ type: InvitedAdminView })
  add(@Req() request: SignedInRequest, @Body() body: NewPlatformAdminBody): Promise<InvitedAdminView> {
    return this.admins.add(request.actor, body.username, originOf(request, this.settings));
  }

  @Post(':adminId/invitation')
  @ApiOperation({ summary: 'Create a new invitation link for a platform admin' })
  @ApiCreatedResponse({ type: InvitationView })
  invite(@Req() request: SignedInRequest, @Param('adminId') id: string): Promise<InvitationView> {
    return this.admins.invite(request.actor, id, originOf(request, this.settings));
  }

  @Delete(':adminId')
  @ApiOperation({ summary: 'Remove a platform admin' })
  @HttpCode(204)
  remove(@Req() { actor }: SignedInRequest, @Param('adminId') id: string): Promise<void> {
    return this.admins.remove(actor, id);
  }
}
