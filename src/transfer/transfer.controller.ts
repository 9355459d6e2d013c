import { Controller, Get, HttpCode, Post, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOkResponse, ApiOperation, ApiProduces } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { DomainError, InvalidInput } from '../platform/errors/domain-errors.js';
import type { Impact } from '../organizations/impact.js';
import { ExportService } from './export.service.js';
import { UPLOAD_LIMITS } from './import-limits.js';
import type { ImportColumn, ImportReport } from './import-report.js';
import { ImportRefused, ImportService } from './import.service.js';
import { adviceForPage, reportForPage } from './page-wording.js';
import { planCsv } from './plan-csv.js';
import { UnknownColumns } from './readers/findings.js';
import { readStream, refuseSize } from './readers/read-bytes.js';
import { readFileSource } from './source/read-source.js';
import { TimeZone } from './time-zone.js';
import { ExportQuery, ImportQuery } from './transfer.dto.js';
import { TransferQueue } from './transfer-queue.js';

const LISTED = { changesPerAction: 500, problems: 1000, samples: true };
const ALL_LISTED = { changesPerAction: Infinity, problems: Infinity };

/** A transfer holds memory or a database connection, which a client that has stopped must not keep. */
const STALLED_MS = 60_000;

interface Refusal {
  statusCode: number;
  message: string;
  impact?: Impact;
  report?: ImportReport;
  columns?: ImportColumn[];
  headerLine?: number;
}

@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class TransferController {
  constructor(
    private readonly imports: ImportService,
    private readonly exports: ExportService,
    private readonly queue: TransferQueue,
  ) {}

  @Post('import')
  @ApiOperation({ summary: 'Import users and groups from a CSV or LDIF file' })
  @HttpCode(200)
  @ApiConsumes('application/octet-stream')
  @ApiBody({ schema: { type: 'string', format: 'binary' }, description: 'A CSV or LDIF file' })
  @ApiOkResponse({
    description: 'The report: impact, cautions, counts, changes, problems, notes and columns',
  })
  async import(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query() query: ImportQuery,
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<ImportReport | Refusal | string> {
    if (query.report && !query.dryRun) throw new InvalidInput('report', 'can only be used with dryRun=true');
    const timeZone = new TimeZone(query.timeZone);
    const reword = (report: ImportReport): ImportReport =>
      query.wording ? reportForPage(report, timeZone) : report;
    // Reading, planning and writing all report their progress, so that is where an abandoned import stops.
    const progress = (): void => {
      if (response.destroyed) throw new InvalidInput('body', 'was sent by a client that has hung up');
    };
    const reading = { ...query, progress, limits: UPLOAD_LIMITS, listed: query.report ? ALL_LISTED : LISTED };
    const options = { ...query, progress, confirmRemovals: query.confirm, mustExist: true };
    const work = async (bytes: Buffer): Promise<ImportReport> => {
      progress();
      return this.imports.run(
        tenant.name,
        actor,
        await readFileSource(bytes, query.format, reading),
        options,
      );
    };
    try {
      const report = reword(await this.queue.upload(tenant, () => receive(request), work));
      if (!query.report) return report;
      response.attachment(`${tenant.name}-plan.csv`);
      return planCsv(report);
    } catch (error) {
      // Browsers show no answer until they have sent everything, so the rest is read and dropped.
      request.resume();
      if (query.wording && error instanceof DomainError) error.message = adviceForPage(error.message);
      const refusal = refusalOf(error);
      response.status(refusal.statusCode);
      return { ...refusal, report: refusal.report && reword(refusal.report) };
    }
  }

  @Get('export')
  @ApiOperation({ summary: 'Export the directory as CSV or LDIF' })
  @ApiProduces('text/csv', 'text/x-ldif')
  @ApiOkResponse({ description: 'The directory, as a download' })
  async export(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query() { format }: ExportQuery,
    @Res() response: Response,
  ): Promise<void> {
    response
      .attachment(`${tenant.name}.${format}`)
      .type(`text/${format === 'csv' ? 'csv' : 'x-ldif'}; charset=utf-8`);
    response.setTimeout(STALLED_MS, () => response.destroy());
    await this.queue.download(tenant, () => this.exports.write(tenant, actor, { format }, response));
  }
}

function refusalOf(error: unknown): Refusal {
  if (error instanceof UnknownColumns)
    return { statusCode: 400, message: error.message, columns: error.columns, headerLine: error.headerLine };
  if (!(error instanceof ImportRefused)) throw error;
  const { because, message, report } = error;
  return { statusCode: because === 'problems' ? 400 : 409, message, impact: report.impact, report };
}

async function receive(request: Request): Promise<Buffer> {
  if (request.is(['json', 'multipart']) || (request.get('content-encoding') ?? 'identity') !== 'identity') {
    throw new InvalidInput('body', "must be the file's own bytes, sent as application/octet-stream");
  }
  refuseSize(Number(request.get('content-length') ?? 0), UPLOAD_LIMITS);
  let received = -1;
  const watch = setInterval(() => {
    if (received === (received = request.socket.bytesRead)) request.destroy();
  }, STALLED_MS / 2);
  try {
    return await readStream(request, UPLOAD_LIMITS);
  } catch (error) {
    throw request.readableAborted ? new InvalidInput('body', 'was cut off') : error;
  } finally {
    clearInterval(watch);
  }
}
