import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOperation } from '@nestjs/swagger';
import { Previewable } from '../../organizations/impact.js';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import type { Listing } from '../../platform/database/listing.js';
import { ApiListing, ListQuery } from '../../platform/http/list-query.js';
import { RevokedKeyView, RevokeKeyBody } from './revoked-key.dto.js';
import { RevokedKeysService } from './revoked-keys.service.js';

@Controller(`${ORGANIZATION_ROUTE}/revoked-keys`)
@Access('admin')
export class RevokedKeysController {
  constructor(private readonly revokedKeys: RevokedKeysService) {}

  @Get()
  @ApiOperation({ summary: 'List the revoked SSH keys' })
  @ApiListing(RevokedKeyView)
  list(@CurrentTenant() tenant: Tenant, @Query() query: ListQuery): Promise<Listing<RevokedKeyView>> {
    return this.revokedKeys.list(tenant, query);
  }

  /** A member may revoke a key of their own. The service checks that. */
  @Post()
  @ApiOperation({ summary: 'Revoke an SSH key for the whole organization' })
  @Access('signed-in')
  @Previewable()
  @ApiCreatedResponse({ type: RevokedKeyView })
  revoke(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: RevokeKeyBody,
  ): Promise<RevokedKeyView> {
    return this.revokedKeys.revoke(tenant, actor, body.key);
  }

  @Delete(':revokedKeyId')
  @ApiOperation({ summary: 'Lift the revocation of an SSH key' })
  @HttpCode(204)
  lift(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('revokedKeyId') id: string,
  ): Promise<void> {
    return this.revokedKeys.lift(tenant, actor, id);
  }
}
