import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Settings } from '../../platform/config/settings.js';
import { SessionCookie } from '../session-cookie.js';
import { BeforeEnrolment, type SignedInRequest } from '../session.guard.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { IdentityProof } from './identity-proof.js';
import { PasskeyAuthentication } from './passkey-authentication.js';
import {
  NewPasskeyBody,
  OwnPasskeysView,
  PasskeyNameBody,
  PasskeyView,
  passkeyView,
  ProofBody,
} from './passkey.dto.js';
import { PasskeysService } from './passkeys.service.js';
import { relyingPartyOf } from './relying-party.js';

@Controller('api/session/passkeys')
@Access('signed-in')
@CookieOnly()
export class OwnPasskeysController {
  constructor(
    private readonly passkeys: PasskeysService,
    private readonly authentication: PasskeyAuthentication,
    private readonly proof: IdentityProof,
    private readonly policies: SignInPolicies,
    private readonly cookie: SessionCookie,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List your passkeys' })
  @BeforeEnrolment()
  @ApiOkResponse({ type: OwnPasskeysView })
  list(@Req() { caller }: SignedInRequest): Promise<OwnPasskeysView> {
    return this.passkeys.overview(caller);
  }

  @Post('proof-options')
  @ApiOperation({ summary: 'Get the options for confirming a change with your passkey' })
  @HttpCode(200)
  @ApiOkResponse({ type: Object, description: 'WebAuthn request options, as JSON' })
  proofOptions(@Req() request: SignedInRequest): Promise<object> {
    return this.authentication.options(request, request.caller);
  }

  @Post('options')
  @ApiOperation({ summary: 'Get the options for adding a passkey' })
  @BeforeEnrolment()
  @HttpCode(200)
  @ApiOkResponse({ type: Object, description: 'WebAuthn creation options, as JSON' })
  async options(@Body() body: ProofBody, @Req() request: SignedInRequest): Promise<object> {
    const { caller } = request;
    const party = relyingPartyOf(request, this.settings);
    await this.policies.requirePasskeysAllowed(caller.tenant);
    const { viaSso } = await this.proof.require(request, caller, body);
    return this.passkeys.optionsToAdd(party, caller, viaSso);
  }

  @Post()
  @ApiOperation({ summary: 'Add a passkey to your account' })
  @BeforeEnrolment()
  @ApiCreatedResponse({ type: PasskeyView })
  async add(@Body() body: NewPasskeyBody, @Req() request: SignedInRequest): Promise<PasskeyView> {
    const { caller, actor } = request;
    const passkey = await this.passkeys.add(relyingPartyOf(request, this.settings), caller, actor, body);
    // Their device has just verified them, so they need not sign in again to satisfy the policy.
    if (await this.policies.mustEnrol(caller)) await this.cookie.begin(request, caller, 'passkey');
    return passkeyView(passkey);
  }

  @Patch(':passkeyId')
  @ApiOperation({ summary: 'Rename one of your passkeys' })
  @ApiOkResponse({ type: PasskeyView })
  async rename(
    @Param('passkeyId') id: string,
    @Body() body: PasskeyNameBody,
    @Req() { caller, actor }: SignedInRequest,
  ): Promise<PasskeyView> {
    return passkeyView(await this.passkeys.rename(caller, actor, id, body.name));
  }

  @Post(':passkeyId/remove')
  @ApiOperation({ summary: 'Remove one of your passkeys' })
  @HttpCode(204)
  async remove(
    @Param('passkeyId') id: string,
    @Body() body: ProofBody,
    @Req() request: SignedInRequest,
  ): Promise<void> {
    const { caller, actor } = request;
    await this.proof.require(request, caller, body);
    await this.cookie.begin(request, await this.passkeys.removeOwn(caller, actor, id), caller.method);
  }
}

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/passkeys`)
@Access('admin')
@CookieOnly()
export class UserPasskeysController {
  constructor(private readonly passkeys: PasskeysService) {}

  @Get()
  @ApiOperation({ summary: "List a user's passkeys" })
  @ApiOkResponse({ type: [PasskeyView] })
  async list(@CurrentTenant() tenant: Tenant, @Param('userId') userId: string): Promise<PasskeyView[]> {
    return (await this.passkeys.listOfUser(tenant, userId)).map(passkeyView);
  }

  @Delete(':passkeyId')
  @ApiOperation({ summary: "Remove one of a user's passkeys" })
  @HttpCode(204)
  remove(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Param('passkeyId') id: string,
  ): Promise<void> {
    return this.passkeys.removeOfUser(tenant, actor, userId, id);
  }
}
