import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { Previewable } from '../organizations/impact.js';
import { DeletedQuery, DeletedView, deletedView, RestoreBody, Restored } from './deleted.dto.js';
import { DeletedService } from './deleted.service.js';

@Controller(`${ORGANIZATION_ROUTE}/deleted`)
@Access('admin')
export class DeletedController {
  constructor(private readonly deleted: DeletedService) {}

  @Get()
  @ApiOperation({ summary: 'List the deleted users and groups' })
  @ApiListing(DeletedView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: DeletedQuery): Promise<Listing<DeletedView>> {
    return mapListing(await this.deleted.list(tenant, query), deletedView);
  }

  @Post('restore')
  @ApiOperation({ summary: 'Restore several deleted users or groups' })
  @Previewable()
  @HttpCode(200)
  @ApiOkResponse({ type: Restored })
  async restoreMany(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: RestoreBody,
  ): Promise<Restored> {
    return { restored: (await this.deleted.restore(tenant, actor, body.ids)).length };
  }

  @Post(':deletedId/restore')
  @ApiOperation({ summary: 'Restore a deleted user or group' })
  @Previewable()
  @HttpCode(200)
  @ApiOkResponse({ type: DeletedView })
  async restore(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('deletedId') id: string,
  ): Promise<DeletedView> {
    return deletedView((await this.deleted.restore(tenant, actor, [id]))[0]!);
  }

  @Delete(':deletedId')
  @ApiOperation({ summary: 'Purge a deleted user or group, so that it cannot be restored' })
  @HttpCode(204)
  purge(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('deletedId') id: string,
  ): Promise<void> {
    return this.deleted.purge(tenant, actor, id);
  }
}
