import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { originOf } from '../platform/http/origin.js';
import { scimEndpoint } from '../organizations/scim-endpoint.js';
import { curlLine, nsscacheConf } from './client-settings.js';
import { ClusterQuery, ClusterView } from './cluster.dto.js';
import { ClusterService } from './cluster.service.js';

@Controller(`${ORGANIZATION_ROUTE}/cluster`)
@Access('admin')
export class ClusterController {
  constructor(
    private readonly clusters: ClusterService,
    private readonly settings: Settings,
  ) {}

  @Get()
  @ApiOkResponse({ type: ClusterView })
  async describe(
    @CurrentTenant() tenant: Tenant,
    @Query() query: ClusterQuery,
    @Req() request: Request,
  ): Promise<ClusterView> {
    const { size, ...admission } = await this.clusters.admission(tenant, query.groups?.split(',') ?? []);
    const endpoint = scimEndpoint(tenant, originOf(request, this.settings));
    const names = admission.groups.map(({ posixName }) => posixName);
    return {
      ...admission,
      nsscacheConf: nsscacheConf(endpoint, names, size),
      curl: curlLine(endpoint, names),
    };
  }
}
