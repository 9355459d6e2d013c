import { Controller, Delete, Get, HttpCode, Param, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../../platform/access/caller.js';
import { SessionCookie } from '../../session-cookie.js';
import type { SignedInRequest } from '../../session.guard.js';
import { SsoLinkView } from './sso-link.dto.js';
import { SsoLinksService } from './sso-links.service.js';

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/sso-links`)
@CookieOnly()
export class SsoLinksController {
  constructor(
    private readonly links: SsoLinksService,
    private readonly cookie: SessionCookie,
  ) {}

  @Get()
  @ApiOperation({ summary: "List a user's links to single sign-on providers" })
  @Access('admin-or-self')
  @ApiOkResponse({ type: [SsoLinkView] })
  list(@CurrentTenant() tenant: Tenant, @Param('userId') userId: string): Promise<SsoLinkView[]> {
    return this.links.list(tenant, userId);
  }

  @Delete(':linkId')
  @ApiOperation({ summary: "Remove a user's link to a single sign-on provider" })
  @Access('admin')
  @HttpCode(204)
  async unlink(
    @CurrentTenant() tenant: Tenant,
    @Req() request: SignedInRequest,
    @Param('userId') userId: string,
    @Param('linkId') id: string,
  ): Promise<void> {
    const { caller, actor } = request;
    const principal = await this.links.unlink(tenant, actor, userId, id);
    if (principal.accountId === caller.accountId) await this.cookie.begin(request, principal, caller.method);
  }
}
