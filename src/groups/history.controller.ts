import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { AuditEventView, auditEventView } from '../audit/audit.dto.js';
import { AuditService } from '../audit/audit.service.js';
import { Database } from '../platform/database/database.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing, ListQuery } from '../platform/http/list-query.js';
import { findUser } from '../users/find-user.js';
import { findGroup } from './groups.service.js';

type History = Promise<Listing<AuditEventView>>;

/** The part of the audit log that is about one user or group. */
@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class HistoryController {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditService,
  ) {}

  @Get('users/:userId/history')
  @ApiOperation({ summary: 'List the audit records about a user' })
  @ApiListing(AuditEventView)
  async ofUser(
    @CurrentTenant() tenant: Tenant,
    @Param('userId') id: string,
    @Query() query: ListQuery,
  ): History {
    return this.listHistory(tenant, await findUser(tenant, id, this.database.manager), query);
  }

  @Get('groups/:groupId/history')
  @ApiOperation({ summary: 'List the audit records about a group' })
  @ApiListing(AuditEventView)
  async ofGroup(
    @CurrentTenant() tenant: Tenant,
    @Param('groupId') id: string,
    @Query() query: ListQuery,
  ): History {
    return this.listHistory(tenant, await findGroup(tenant, id, this.database.manager), query);
  }

  private async listHistory(tenant: Tenant, { id }: { id: string }, query: ListQuery): History {
    return mapListing(await this.audit.list(tenant, { ...query, about: id }), auditEventView);
  }
}
