import { Controller, Get, HttpCode, Post, Query, Req, Res } from '@nestjs/common';
import { ApiConsumes, ApiOkResponse, ApiOperation, ApiProduces, ApiResponse } from '@nestjs/swagger';
import type { Response } from 'express';
import { isHeldByClient, notModified, snapshotBody } from '../../cluster/snapshot/snapshot-response.js';
import { Access } from '../../platform/access/access.decorator.js';
import { addressOf } from '../../platform/http/client-address.js';
import type { EncodedBody } from '../../platform/http/http-adapter.js';
import { IntegerParameter } from '../../platform/http/list-query.js';
import { readLines } from '../text-lines.js';
import { MachineReports } from './machine-reports.js';
import { MachineSnapshots } from './machine-snapshots.js';
import type { MachineRequest } from './machine.guard.js';
import { WaitingMachines } from './waiting-machines.js';

/** Less than the 60 seconds for which proxies commonly wait for an answer. */
const MAX_WAIT_SECONDS = 50;

class ChangesQuery {
  @IntegerParameter(1, MAX_WAIT_SECONDS) seconds: number = MAX_WAIT_SECONDS;
}

/** What rollcall-sync calls on an enrolled machine. docs/machine-protocol.md describes the lines. */
@Controller('api/machine')
@Access('machine')
export class MachineSyncController {
  constructor(
    private readonly snapshots: MachineSnapshots,
    private readonly waiting: WaitingMachines,
    private readonly reports: MachineReports,
  ) {}

  @Get('snapshot')
  @ApiOperation({ summary: "Get the calling machine's snapshot" })
  @ApiProduces('text/plain')
  @ApiOkResponse({ type: String, description: "The machine group's accounts, keys and rules at one moment" })
  @ApiResponse({
    status: 226,
    description: 'A patch to the snapshot that If-None-Match names, if A-IM asks for one',
  })
  @ApiResponse({ status: 304, description: 'If-None-Match names its ETag' })
  async snapshot(
    @Req() request: MachineRequest,
    @Res({ passthrough: true }) response: Response,
  ): Promise<EncodedBody> {
    const checksum = await this.snapshots.checksum(request.machine);
    if (isHeldByClient(checksum, request)) return notModified(checksum, response);
    return snapshotBody(await this.snapshots.get(request.machine), response);
  }

  @Get('changes')
  @ApiOperation({ summary: "Wait until the calling machine's snapshot changes" })
  @ApiProduces('text/plain')
  @ApiOkResponse({ type: String, description: 'The snapshot is no longer the one that If-None-Match names' })
  @ApiResponse({ status: 304, description: 'Nothing has changed while the request waited' })
  async changes(
    @Req() request: MachineRequest,
    @Query() { seconds }: ChangesQuery,
    @Res() response: Response,
  ): Promise<void> {
    const over = new AbortController();
    const timer = setTimeout(() => over.abort(), seconds * 1000);
    response.once('close', () => {
      clearTimeout(timer);
      over.abort();
    });
    const change = await this.waiting.waitForChange(
      request.machine,
      (checksum) => isHeldByClient(checksum, request),
      over.signal,
    );
    const lines = change && [
      'changed',
      ...change.withdrawnKeys.map((line) => line.replace('key', 'withdrawn')),
    ];
    response
      .status(lines ? 200 : 304)
      .type('text')
      .end(lines?.map((line) => `${line}\n`).join(''));
  }

  @Post('report')
  @ApiOperation({ summary: "Report the calling machine's status" })
  @ApiConsumes('text/plain')
  @HttpCode(204)
  async report(
    @Req() request: MachineRequest,
    @Res({ passthrough: true }) response: Response,
  ): Promise<void> {
    await this.reports.store(request.machine, addressOf(request), await readLines(request, response));
  }
}
