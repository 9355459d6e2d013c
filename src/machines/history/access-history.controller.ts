import { Controller, Get, Query, type StreamableFile } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import type { Listing } from '../../platform/database/listing.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { csvDownload } from '../../platform/http/csv-download.js';
import { ApiListing } from '../../platform/http/list-query.js';
import { foldCase } from '../../platform/text/fold-case.js';
import { AccessAtTimeService, type PastAccess } from './access-at-time.service.js';
import { ACCESS_CSV, ACCESS_PERIODS_CSV } from './access-csv.js';
import {
  AccessPeriodsQuery,
  AccessPeriodView,
  AccessQuery,
  AccessView,
  type NamedMachineGroup,
  RecordedMachineGroupView,
} from './access-history.dto.js';
import { Periods } from './periods.js';
import { userAccessPeriods } from './user-access-periods.js';

const BATCH_SIZE = 2000;

export type AccessListing = Listing<AccessView> & { at: string; machineGroup: NamedMachineGroup };

@Controller(`${ORGANIZATION_ROUTE}/access`)
@Access('admin')
export class AccessHistoryController {
  constructor(
    private readonly database: Database,
    private readonly accessAtTime: AccessAtTimeService,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List who could log in to a machine group at a given time' })
  @ApiListing(AccessView)
  async atTime(
    @CurrentTenant() tenant: Tenant,
    @Query() query: AccessQuery,
  ): Promise<AccessListing | StreamableFile> {
    const access = await this.accessAtTime.find(tenant, query);
    const { machineGroup, total } = access;
    const [{ offset, limit }, at] = [query, access.at.toISOString()];
    if (query.format !== 'csv')
      return { items: await access.read(offset, limit), total, offset, limit, at, machineGroup };
    const name = `${tenant.name}-access-${machineGroup.name}-${at}`.replace(/[^\w.-]+/g, '-');
    return csvDownload(name, ACCESS_CSV, batchesOf(access));
  }

  @Get('periods')
  @ApiOperation({ summary: 'List the periods in which a user could log in' })
  @ApiListing(AccessPeriodView)
  async ofUser(
    @CurrentTenant() tenant: Tenant,
    @Query() { user, search = '', format, offset, limit }: AccessPeriodsQuery,
  ): Promise<Listing<AccessPeriodView> | StreamableFile> {
    if (!user) throw new InvalidInput('user', 'is required');
    const all = await this.read(tenant, (periods) => userAccessPeriods(periods, user));
    const items = all.filter(({ machineGroup }) => foldCase(machineGroup.name).includes(foldCase(search)));
    if (format === 'csv') return csvDownload(`${tenant.name}-user-access`, ACCESS_PERIODS_CSV, [items]);
    return { items: items.slice(offset, offset + limit), total: items.length, offset, limit };
  }

  @Get('machine-groups')
  @ApiOperation({ summary: 'List every machine group in the access history' })
  @ApiOkResponse({
    type: [RecordedMachineGroupView],
    description: 'Every machine group on record, deleted ones too',
  })
  machineGroups(@CurrentTenant() tenant: Tenant): Promise<RecordedMachineGroupView[]> {
    return this.read(tenant, async (periods) => {
      const latest = [
        ...new Map((await periods.machineGroups()).map((period) => [period.id, period])).values(),
      ];
      const changes = await periods.changes(latest.map(({ until }) => until));
      return latest
        .map(({ id, name, until }) => ({
          id,
          name,
          deleted: changes.get(until)?.committedAt.toISOString() ?? null,
        }))
        .sort((a, b) => a.name.localeCompare(b.name));
    });
  }

  private read<T>(tenant: Tenant, work: (periods: Periods) => Promise<T>): Promise<T> {
    return this.database.transaction((manager) => work(new Periods(tenant, manager)), { snapshot: true });
  }
}

async function* batchesOf(access: PastAccess): AsyncGenerator<AccessView[]> {
  for (let offset = 0; offset < access.total; offset += BATCH_SIZE)
    yield await access.read(offset, BATCH_SIZE);
}
