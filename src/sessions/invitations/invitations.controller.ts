import { Body, Controller, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiBody, ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Settings } from '../../platform/config/settings.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { addressOf } from '../../platform/http/client-address.js';
import { OptionalField } from '../../platform/http/field.decorator.js';
import { originOf } from '../../platform/http/origin.js';
import { SEND_DESCRIPTION } from '../../users/invitations.js';
import { PasswordsService } from '../passwords/passwords.service.js';
import { SessionCookie } from '../session-cookie.js';
import {
  AcceptBody,
  InvitationView,
  InviteeView,
  LinkBody,
  SessionView,
  sessionView,
} from '../session.dto.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { InvitationsService } from './invitations.service.js';

class InvitationBody {
  @OptionalField('boolean', { description: SEND_DESCRIPTION }) send?: boolean;
}

/** A link's token is sent in the request body and never in the URL, which keeps it out of logs. */
@Controller()
export class InvitationsController {
  constructor(
    private readonly invitations: InvitationsService,
    private readonly passwords: PasswordsService,
    private readonly policies: SignInPolicies,
    private readonly cookie: SessionCookie,
    private readonly settings: Settings,
  ) {}

  @Post(`${ORGANIZATION_ROUTE}/users/:userId/invitation`)
  @ApiOperation({ summary: 'Create an invitation link for a user' })
  @Access('admin')
  @ApiBody({ type: InvitationBody, required: false })
  @ApiCreatedResponse({ type: InvitationView })
  invite(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    // Read on its own, because this route may be called without a body.
    @Body('send') send: unknown,
    @Req() request: Request,
  ): Promise<InvitationView> {
    if (typeof (send ?? false) !== 'boolean') throw new InvalidInput('send', 'must be true or false');
    return this.invitations.invite(tenant, actor, userId, originOf(request, this.settings), send === true);
  }

  @Post('api/invitation/inspect')
  @ApiOperation({ summary: 'Find out whom an invitation is for' })
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: InviteeView })
  async inspect(@Body() body: LinkBody): Promise<InviteeView> {
    const invitee = await this.invitations.invitee(body.token);
    const passwordLogin = await this.policies.allowsPasswords(invitee.tenant);
    return { ...sessionView(invitee), hasFactor: invitee.hasFactor, passwordLogin };
  }

  @Post('api/invitation/accept')
  @ApiOperation({ summary: 'Accept an invitation by setting a password' })
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async accept(@Body() body: AcceptBody, @Req() request: Request): Promise<SessionView> {
    const principal = await this.passwords.accept(body.token, body.password, body.code, addressOf(request));
    await this.cookie.begin(request, principal, 'password');
    return sessionView(principal, await this.policies.mustEnrol({ ...principal, method: 'password' }));
  }
}
