import { Controller, Get, Query } from '@nestjs/common';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing, ListQuery, TextParameter } from '../platform/http/list-query.js';
import { AuditEventView, auditEventView } from './audit.dto.js';
import { AuditService } from './audit.service.js';

class AuditQuery extends ListQuery {
  @TextParameter("Part of the actor's name, or their id") actor?: string;
  @TextParameter('An action such as user.create, or a subject such as user') action?: string;
}

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get(`${ORGANIZATION_ROUTE}/audit`)
  @Access('admin')
  @ApiListing(AuditEventView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: AuditQuery): Promise<Listing<AuditEventView>> {
    return mapListing(await this.audit.list(tenant, query), auditEventView);
  }

  @Get('api/audit')
  @Access('platform-admin')
  @ApiListing(AuditEventView)
  async listPlatform(@Query() query: AuditQuery): Promise<Listing<AuditEventView>> {
    return mapListing(await this.audit.list(null, query), auditEventView);
  }
}
