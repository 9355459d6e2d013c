import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import type { Request } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { originOf } from '../platform/http/origin.js';
import { scimEndpoint } from '../organizations/scim-endpoint.js';
import { curlLine, installLines, nsscacheConf, nsscacheKeysLines } from './client-settings.js';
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
    const { size, sudoNames, ...admission } = await this.clusters.admission(tenant, query);
    const origin = originOf(request, this.settings);
    const endpoint = scimEndpoint(tenant, origin);
    const names = admission.groups.map(({ posixName }) => posixName);
    return {
      ...admission,
      namesakes: [],
      install: installLines(origin, endpoint, names, sudoNames),
      nsscacheConf: nsscacheConf(endpoint, names, size),
      nsscacheKeys: nsscacheKeysLines(origin),
      curl: curlLine(endpoint, names),
    };
  }
}
