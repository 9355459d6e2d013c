import { Body, Controller, Delete, Get, HttpCode, Post, Put, Req } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor } from '../platform/access/caller.js';
import { addressOf } from '../platform/http/client-address.js';
import { PasswordsService } from './passwords/passwords.service.js';
import { SessionCookie } from './session-cookie.js';
import { PasswordChangeBody, SessionView, sessionView, SignInBody } from './session.dto.js';
import type { SignedInRequest } from './session.guard.js';
import { SignInService } from './sign-in.service.js';

@Controller('api/session')
@Access('signed-in')
export class SessionController {
  constructor(
    private readonly signIns: SignInService,
    private readonly passwords: PasswordsService,
    private readonly cookie: SessionCookie,
  ) {}

  @Post()
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async signIn(@Body() body: SignInBody, @Req() request: Request): Promise<SessionView> {
    const attempt = {
      organization: body.organization?.toLowerCase(),
      username: body.username,
      address: addressOf(request),
    };
    const principal = await this.signIns.signIn(attempt, body.password);
    await this.cookie.begin(request, principal);
    return sessionView(principal);
  }

  @Get()
  @ApiOkResponse({ type: SessionView })
  current(@Req() request: SignedInRequest): SessionView {
    return sessionView(request.principal);
  }

  @Delete()
  @HttpCode(204)
  async signOut(@CurrentActor() actor: Actor, @Req() request: SignedInRequest): Promise<void> {
    await this.cookie.end(request);
    await this.signIns.signOut(request.principal, actor);
  }

  @Put('password')
  @HttpCode(204)
  async changePassword(@Body() body: PasswordChangeBody, @Req() request: SignedInRequest): Promise<void> {
    const { currentPassword, newPassword } = body;
    const principal = await this.passwords.change(
      request.principal,
      addressOf(request),
      currentPassword,
      newPassword,
    );
    await this.cookie.begin(request, principal);
  }
}
