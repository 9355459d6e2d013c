import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import type { Listing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { originOf } from '../platform/http/origin.js';
import { scimEndpoint } from '../organizations/scim-endpoint.js';
import { curlLine, installLines, nsscacheConf, nsscacheKeysLines } from './client-settings.js';
import { AdmittedUsersQuery, AdmittedUserView, ClusterQuery, ClusterView } from './cluster.dto.js';
import { ClusterService } from './cluster.service.js';

@Controller(`${ORGANIZATION_ROUTE}/cluster`)
@Access('admin')
export class ClusterController {
  constructor(
    private readonly clusters: ClusterService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOperation({ summary: 'Preview a cluster, and get the commands that connect it' })
  @ApiOkResponse({ type: ClusterView })
  async describe(
    @CurrentTenant() tenant: Tenant,
    @Query() query: ClusterQuery,
    @Req() request: Request,
  ): Promise<ClusterView> {
    const { size, sudoGroups, ...preview } = await this.clusters.preview(tenant, query);
    const origin = originOf(request, this.settings);
    const endpoint = scimEndpoint(tenant, origin);
    const names = preview.groups.map(({ posixName }) => posixName);
    return {
      ...preview,
      namesakes: [],
      install: installLines(origin, endpoint, names, sudoGroups),
      nsscacheConf: nsscacheConf(endpoint, names, size),
      nsscacheKeys: nsscacheKeysLines(origin),
      curl: curlLine(endpoint, names),
    };
  }

  @Get('users')
  @ApiOperation({ summary: 'List the users whom a cluster would admit' })
  @ApiListing(AdmittedUserView)
  listUsers(
    @CurrentTenant() tenant: Tenant,
    @Query() query: AdmittedUsersQuery,
  ): Promise<Listing<AdmittedUserView>> {
    return this.clusters.listUsers(tenant, query);
  }
}
