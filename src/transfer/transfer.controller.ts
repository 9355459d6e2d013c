import { Controller, Get, HttpCode, Post, Query, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOkResponse, ApiProduces } from '@nestjs/swagger';
import type { Request, Response } from 'express';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { InvalidInput } from '../platform/errors/domain-errors.js';
import { ExportService } from './export.service.js';
import { UPLOAD_LIMITS } from './import-limits.js';
import type { ImportReport } from './import-report.js';
import { ImportRefused, ImportService } from './import.service.js';
import { readStream, refuseSize } from './readers/read-bytes.js';
import { readFileSource } from './source/read-source.js';
import { ExportQuery, ImportQuery } from './transfer.dto.js';
import { UploadQueue } from './upload-queue.js';

const LISTED = { changesPerAction: 500, problems: 1000 };

/** A download holds a database connection, which a client that stops reading must not keep. */
const STALLED_DOWNLOAD_MS = 60_000;

@Controller(ORGANIZATION_ROUTE)
@Access('admin')
export class TransferController {
  constructor(
    private readonly imports: ImportService,
    private readonly exports: ExportService,
    private readonly uploads: UploadQueue,
  ) {}

  @Post('import')
  @HttpCode(200)
  @ApiConsumes('application/octet-stream')
  @ApiBody({ schema: { type: 'string', format: 'binary' }, description: 'A CSV or LDIF file' })
  @ApiOkResponse({ description: 'The report: counts, changes, problems and notes' })
  async import(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Query() query: ImportQuery,
    @Req() request: Request,
    @Res({ passthrough: true }) response: Response,
  ): Promise<ImportReport | { statusCode: number; message: string; report: ImportReport }> {
    try {
      return await this.uploads.run(
        () => receive(request),
        async (bytes) => {
          const source = await readFileSource(bytes, query.format, {
            ...query,
            limits: UPLOAD_LIMITS,
            listed: LISTED,
          });
          return this.imports.run(tenant.name, actor, source, query);
        },
      );
    } catch (error) {
      if (!(error instanceof ImportRefused)) throw error;
      const statusCode = error.because === 'problems' ? 400 : 409;
      response.status(statusCode);
      return { statusCode, message: error.message, report: error.report };
    }
  }

  @Get('export')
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
    response.setTimeout(STALLED_DOWNLOAD_MS, () => response.destroy());
    await this.exports.write(tenant, actor, { format }, response);
  }
}

async function receive(request: Request): Promise<Buffer> {
  try {
    if (request.is(['json', 'multipart']) || (request.get('content-encoding') ?? 'identity') !== 'identity') {
      throw new InvalidInput('body', "must be the file's own bytes, sent as application/octet-stream");
    }
    refuseSize(Number(request.get('content-length') ?? 0), UPLOAD_LIMITS);
    return await readStream(request, UPLOAD_LIMITS);
  } catch (error) {
    // Browsers show no answer until they have sent everything, so the rest is read and dropped.
    request.resume();
    throw request.readableAborted ? new InvalidInput('body', 'was cut off') : error;
  }
}
