import { Controller, Delete, Get, HttpCode, Param } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../../platform/access/caller.js';
import { SsoLinkView } from './sso-link.dto.js';
import { SsoLinksService } from './sso-links.service.js';

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/sso-links`)
@CookieOnly()
export class SsoLinksController {
  constructor(private readonly links: SsoLinksService) {}

  @Get()
  @Access('admin-or-self')
  @ApiOkResponse({ type: [SsoLinkView] })
  list(@CurrentTenant() tenant: Tenant, @Param('userId') userId: string): Promise<SsoLinkView[]> {
    return this.links.list(tenant, userId);
  }

  @Delete(':linkId')
  @Access('admin')
  @HttpCode(204)
  unlink(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') userId: string,
    @Param('linkId') id: string,
  ): Promise<void> {
    return this.links.unlink(tenant, actor, userId, id);
  }
}
