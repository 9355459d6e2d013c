import { Controller, Get, Query, type StreamableFile } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { csvDownload, DownloadableListQuery } from '../platform/http/csv-download.js';
import { ApiListing, TextParameter } from '../platform/http/list-query.js';
import { checkTime } from '../platform/text/time-rules.js';
import { AUDIT_CSV, AuditEventView, auditEventView } from './audit.dto.js';
import { AuditService } from './audit.service.js';

class AuditQuery extends DownloadableListQuery {
  @TextParameter("Part of the actor's name, or their id") actor?: string;
  @TextParameter('An action such as user.create, or a subject such as user') action?: string;
  @TextParameter("The target's id or whole name, or a name or UID that a user has had") target?: string;
  @TextParameter('An ISO time. Only records from then on') since?: string;
  @TextParameter('An ISO time. Only records up to and including then') until?: string;
}

type Answer = Promise<Listing<AuditEventView> | StreamableFile>;

@Controller()
export class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get(`${ORGANIZATION_ROUTE}/audit`)
  @ApiOperation({ summary: "List or download the organization's audit log" })
  @Access('admin')
  @ApiListing(AuditEventView)
  list(@CurrentTenant() tenant: Tenant, @Query() query: AuditQuery): Answer {
    return this.answer(tenant, query);
  }

  @Get('api/audit')
  @ApiOperation({ summary: "List or download the platform's audit log" })
  @Access('platform-admin')
  @ApiListing(AuditEventView)
  listPlatform(@Query() query: AuditQuery): Answer {
    return this.answer(null, query);
  }

  private async answer(tenant: Tenant | null, query: AuditQuery): Answer {
    const since = query.since === undefined ? undefined : checkTime('since', query.since);
    const until = query.until === undefined ? undefined : checkTime('until', query.until);
    if (since && until && until < since) throw new InvalidInput('until', 'must not be before since');
    const filter = { ...query, since, until };
    return query.format === 'csv'
      ? csvDownload(`${tenant?.name ?? 'platform'}-audit-log`, AUDIT_CSV, this.audit.all(tenant, filter))
      : mapListing(await this.audit.list(tenant, filter), auditEventView);
  }
}
