import { Body, Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access } from '../../platform/access/access.decorator.js';
import { Settings } from '../../platform/config/settings.js';
import { addressOf } from '../../platform/http/client-address.js';
import { SessionCookie } from '../session-cookie.js';
import { SessionView, sessionView } from '../session.dto.js';
import { PasskeyAuthentication } from './passkey-authentication.js';
import { AcceptWithPasskeyBody, InvitationOptionsBody, PasskeySignInBody } from './passkey.dto.js';
import { PasskeysService } from './passkeys.service.js';
import { relyingPartyOf } from './relying-party.js';

/** Signing in and accepting an invitation. Each takes two requests: one for the options, and one with the answer. */
@Controller('api')
@Access('public')
export class PasskeySignInController {
  constructor(
    private readonly authentication: PasskeyAuthentication,
    private readonly passkeys: PasskeysService,
    private readonly cookie: SessionCookie,
    private readonly settings: Settings,
  ) {}

  @Post('auth/passkey/options')
  @ApiOperation({ summary: 'Get the options for signing in with a passkey' })
  @HttpCode(200)
  @ApiOkResponse({ type: Object, description: 'WebAuthn request options, as JSON' })
  signInOptions(@Req() request: Request): Promise<object> {
    return this.authentication.options(request);
  }

  @Post('auth/passkey')
  @ApiOperation({ summary: 'Sign in with a passkey' })
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async signIn(@Body() body: PasskeySignInBody, @Req() request: Request): Promise<SessionView> {
    return { ...sessionView(await this.authentication.signIn(request, body.credential)), method: 'passkey' };
  }

  @Post('invitation/passkey/options')
  @ApiOperation({ summary: 'Get the options for accepting an invitation with a passkey' })
  @HttpCode(200)
  @ApiOkResponse({ type: Object, description: 'WebAuthn creation options, as JSON' })
  invitationOptions(@Body() body: InvitationOptionsBody, @Req() request: Request): Promise<object> {
    return this.passkeys.optionsToAccept(relyingPartyOf(request, this.settings), body, addressOf(request));
  }

  @Post('invitation/passkey')
  @ApiOperation({ summary: 'Accept an invitation by adding a passkey' })
  @HttpCode(200)
  @ApiOkResponse({ type: SessionView })
  async accept(@Body() body: AcceptWithPasskeyBody, @Req() request: Request): Promise<SessionView> {
    const owner = await this.passkeys.accept(
      relyingPartyOf(request, this.settings),
      body,
      addressOf(request),
    );
    await this.cookie.begin(request, owner, 'passkey');
    return { ...sessionView(owner), method: 'passkey' };
  }
}
