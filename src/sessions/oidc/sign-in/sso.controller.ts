import { Body, Controller, Get, HttpCode, Param, Post, Query, Req, Res, UseFilters } from '@nestjs/common';
import { ApiFoundResponse, ApiOkResponse } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { OrganizationsService } from '../../../organizations/organizations.service.js';
import { Access, CookieOnly } from '../../../platform/access/access.decorator.js';
import { Settings } from '../../../platform/config/settings.js';
import type { SignedInRequest } from '../../session.guard.js';
import { callbackUrlOf, SSO_ROUTE } from '../callback-url.js';
import { AuthMethodsService } from '../methods/auth-methods.service.js';
import { ErrorPageFilter } from './error-page.filter.js';
import { SsoSignInService } from './sso-sign-in.service.js';
import { DepartureBody, DepartureView, OfferQuery, OfferView, OwnLinkBody } from './sso.dto.js';

@Controller(SSO_ROUTE)
@Access('public')
export class SsoController {
  constructor(
    private readonly signIns: SsoSignInService,
    private readonly methods: AuthMethodsService,
    private readonly organizations: OrganizationsService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOkResponse({ type: OfferView })
  async offer(@Query() { organization = '' }: OfferQuery, @Req() request: Request): Promise<OfferView> {
    const tenant = await this.organizations.find(organization.toLowerCase());
    const methods = tenant ? await this.methods.list(tenant) : [];
    return {
      callbackUrl: callbackUrlOf(request, this.settings),
      methods: methods.map(({ id, displayName }) => ({ id, displayName })),
    };
  }

  @Get('redirect/:methodId')
  @UseFilters(ErrorPageFilter)
  @ApiFoundResponse({ description: 'To the provider' })
  async redirect(
    @Param('methodId') id: string,
    @Req() request: Request,
    @Res() response: Response,
  ): Promise<void> {
    response.redirect(await this.signIns.depart(request, id, {}));
  }

  /** A body keeps an invitation's token out of logs, and no link from elsewhere can choose where a sign-in leads. */
  @Post('redirect/:methodId')
  @HttpCode(200)
  @ApiOkResponse({ type: DepartureView })
  async depart(
    @Param('methodId') id: string,
    @Body() body: DepartureBody,
    @Req() request: Request,
  ): Promise<DepartureView> {
    return { url: await this.signIns.depart(request, id, body) };
  }

  @Post('link/:methodId')
  @Access('signed-in')
  @CookieOnly()
  @HttpCode(200)
  @ApiOkResponse({ type: DepartureView })
  async link(
    @Param('methodId') id: string,
    @Body() body: OwnLinkBody,
    @Req() request: SignedInRequest,
  ): Promise<DepartureView> {
    return { url: await this.signIns.departToLink(request, id, request.caller, body.password) };
  }

  @Get('callback')
  @UseFilters(ErrorPageFilter)
  @ApiFoundResponse({ description: 'Into the app, signed in' })
  async callback(@Req() request: Request, @Res() response: Response): Promise<void> {
    response.redirect(await this.signIns.arrive(request));
  }
}
