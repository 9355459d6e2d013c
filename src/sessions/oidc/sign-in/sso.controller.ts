import { Body, Controller, Get, HttpCode, Param, Post, Query, Req, Res, UseFilters } from '@nestjs/common';
import { ApiFoundResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { OrganizationsService } from '../../../organizations/organizations.service.js';
import { Access, CookieOnly } from '../../../platform/access/access.decorator.js';
import { Settings } from '../../../platform/config/settings.js';
import type { SignedInRequest } from '../../session.guard.js';
import { SignInPolicies } from '../../sign-in-policies.js';
import { callbackUrlOf, SSO_ROUTE } from '../callback-url.js';
import { AuthMethodsService } from '../methods/auth-methods.service.js';
import { ErrorPageFilter } from './error-page.filter.js';
import { SsoSignInService } from './sso-sign-in.service.js';
import {
  LinkAccountBody,
  ProviderUrlView,
  SsoOptionsQuery,
  SsoOptionsView,
  StartSsoBody,
} from './sso.dto.js';

@Controller(SSO_ROUTE)
@Access('public')
export class SsoController {
  constructor(
    private readonly signIns: SsoSignInService,
    private readonly methods: AuthMethodsService,
    private readonly organizations: OrganizationsService,
    private readonly policies: SignInPolicies,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List the single sign-on methods for a sign-in page' })
  @ApiOkResponse({ type: SsoOptionsView })
  async options(
    @Query() { organization = '' }: SsoOptionsQuery,
    @Req() request: Request,
  ): Promise<SsoOptionsView> {
    const tenant = await this.organizations.find(organization.toLowerCase());
    const methods = tenant ? await this.methods.list(tenant) : [];
    return {
      callbackUrl: callbackUrlOf(request, this.settings),
      methods: methods.map(({ id, displayName }) => ({ id, displayName })),
      ...(tenant && !(await this.policies.allowsPasswords(tenant)) && { singleSignOnOnly: true }),
    };
  }

  @Get('redirect/:methodId')
  @ApiOperation({ summary: 'Begin single sign-on, with a redirect to the provider' })
  @UseFilters(ErrorPageFilter)
  @ApiFoundResponse({ description: "Redirects to the provider's sign-in page" })
  async redirect(
    @Param('methodId') id: string,
    @Req() request: Request,
    @Res() response: Response,
  ): Promise<void> {
    response.redirect(await this.signIns.start(request, id, {}));
  }

  /** Using a body keeps an invitation's token out of logs, and stops other sites from choosing the page to open. */
  @Post('redirect/:methodId')
  @ApiOperation({ summary: "Begin single sign-on, and get the provider's URL" })
  @HttpCode(200)
  @ApiOkResponse({ type: ProviderUrlView })
  async start(
    @Param('methodId') id: string,
    @Body() body: StartSsoBody,
    @Req() request: Request,
  ): Promise<ProviderUrlView> {
    return { url: await this.signIns.start(request, id, body) };
  }

  @Post('link/:methodId')
  @ApiOperation({ summary: 'Begin linking your account to a provider' })
  @Access('signed-in')
  @CookieOnly()
  @HttpCode(200)
  @ApiOkResponse({ type: ProviderUrlView })
  async link(
    @Param('methodId') id: string,
    @Body() body: LinkAccountBody,
    @Req() request: SignedInRequest,
  ): Promise<ProviderUrlView> {
    return { url: await this.signIns.startLinking(request, id, request.caller, body) };
  }

  @Get('callback')
  @ApiOperation({ summary: 'Finish single sign-on, when the provider sends the browser back' })
  @UseFilters(ErrorPageFilter)
  @ApiFoundResponse({ description: 'Starts a session, and redirects to the admin app' })
  async callback(@Req() request: Request, @Res() response: Response): Promise<void> {
    response.redirect(await this.signIns.finish(request));
  }
}
