import { Body, Controller, Delete, Get, HttpCode, Post, Put, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, CookieOnly } from '../platform/access/access.decorator.js';
import { Forbidden, InvalidInput } from '../platform/errors/domain-errors.js';
import { addressOf } from '../platform/http/client-address.js';
import { PasskeyAuthentication } from './passkeys/passkey-authentication.js';
import { PasswordsService } from './passwords/passwords.service.js';
import { SessionCookie } from './session-cookie.js';
import { PasswordChangeBody, SessionView, sessionView, SignInBody } from './session.dto.js';
import { BeforeEnrolment, type SignedInRequest } from './session.guard.js';
import { SignInPolicies } from './sign-in-policies.js';
import { SignInService } from './sign-in.service.js';

@Controller('api/session')
@Access('signed-in')
export class SessionController {
  constructor(
    private readonly signIns: SignInService,
    private readonly passwords: PasswordsService,
    private readonly passkeys: PasskeyAuthentication,
    private readonly policies: SignInPolicies,
    private readonly cookie: SessionCookie,
  ) {}

  @Post()
  @ApiOperation({ summary: 'Sign in with a password' })
  @Access('public')
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async signIn(@Body() body: SignInBody, @Req() request: Request): Promise<SessionView> {
    const attempt = {
      organization: body.organization?.toLowerCase(),
      username: body.username,
      address: addressOf(request),
    };
    const principal = await this.signIns.authenticate(attempt, body.password, body.code);
    await this.signIns.startSession(request, principal, 'password');
    return sessionView(principal, await this.policies.mustEnrol({ ...principal, method: 'password' }));
  }

  @Get()
  @ApiOperation({ summary: 'Find out who is signed in' })
  @BeforeEnrolment()
  @ApiOkResponse({ type: SessionView })
  async current(@Req() { caller }: SignedInRequest): Promise<SessionView> {
    const method = caller.method === 'password' ? undefined : caller.method;
    return { ...sessionView(caller, await this.policies.mustEnrol(caller)), method };
  }

  @Delete()
  @ApiOperation({ summary: 'Sign out' })
  @CookieOnly()
  @BeforeEnrolment()
  @HttpCode(204)
  signOut(@Req() request: SignedInRequest): Promise<void> {
    return this.signIns.signOut(request, request.caller, request.actor);
  }

  @Put('password')
  @ApiOperation({ summary: 'Set or change your password' })
  @CookieOnly()
  @HttpCode(204)
  async changePassword(@Body() body: PasswordChangeBody, @Req() request: SignedInRequest): Promise<void> {
    const { caller, actor } = request;
    await this.policies.requirePasswordsAllowed(caller.tenant);
    await this.requireProof(body, request);
    await this.cookie.begin(
      request,
      await this.passwords.change(caller, actor, body.newPassword),
      caller.method,
    );
  }

  /** Changing a password takes the current one. Setting the first takes a passkey. */
  private async requireProof(
    { currentPassword, passkey }: PasswordChangeBody,
    request: SignedInRequest,
  ): Promise<void> {
    const { caller } = request;
    if (!passkey || caller.passwordHash !== null) {
      if (currentPassword === undefined) throw new InvalidInput('currentPassword', 'is required');
      return this.signIns.confirmPassword(caller, 'currentPassword', currentPassword, addressOf(request));
    }
    // Removing a link to a provider must shut out whoever came in through it, and would leave this password in place.
    if ((await this.passkeys.confirm(request, caller, passkey)).viaSso) {
      throw new Forbidden(
        'A passkey that was added through single sign-on cannot set a password. Ask an admin for an invitation link.',
      );
    }
  }
}
