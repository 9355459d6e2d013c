import { Body, Controller, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Settings } from '../../platform/config/settings.js';
import { addressOf } from '../../platform/http/client-address.js';
import { originOf } from '../../platform/http/origin.js';
import { PasswordsService } from '../passwords/passwords.service.js';
import { SessionCookie } from '../session-cookie.js';
import { AcceptBody, InvitationView, LinkBody, SessionView, sessionView } from '../session.dto.js';

/** A link's token follows its #, and travels in bodies, so that it reaches no log. */
@Controller()
export class InvitationsController {
  constructor(
    private readonly passwords: PasswordsService,
    private readonly cookie: SessionCookie,
    private readonly settings: Settings,
  ) {}

  @Post(`${ORGANIZATION_ROUTE}/users/:userId/invitation`)
  @Access('admin')
  @ApiCreatedResponse({ type: InvitationView })
  async invite(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Req() request: Request,
  ): Promise<InvitationView> {
    const { token, expiresAt } = await this.passwords.invite(tenant, actor, userId);
    return {
      url: `${originOf(request, this.settings)}/invitation#${token}`,
      expiration: expiresAt.toISOString(),
    };
  }

  @Post('api/invitation/inspect')
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async inspect(@Body() body: LinkBody): Promise<SessionView> {
    return sessionView(await this.passwords.invitee(body.token));
  }

  @Post('api/invitation/accept')
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async accept(@Body() body: AcceptBody, @Req() request: Request): Promise<SessionView> {
    const principal = await this.passwords.accept(body.token, body.password, addressOf(request));
    await this.cookie.begin(request, principal);
    return sessionView(principal);
  }
}
