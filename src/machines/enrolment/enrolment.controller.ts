import { Controller, Post, Req, Res } from '@nestjs/common';
import { ApiConsumes, ApiCreatedResponse, ApiOperation, ApiProduces } from '@nestjs/swagger';
import type { Response } from 'express';
import { Access } from '../../platform/access/access.decorator.js';
import { addressOf } from '../../platform/http/client-address.js';
import { readLines, writeLines } from '../text-lines.js';
import type { EnrolmentRequest } from './enrolment-token.guard.js';
import { EnrolmentService } from './enrolment.service.js';

@Controller('api/machine/enrol')
@Access('enrolment-token')
export class EnrolmentController {
  constructor(private readonly enrolments: EnrolmentService) {}

  @Post()
  @ApiOperation({ summary: 'Enrol a machine, and get its credential' })
  @ApiConsumes('text/plain')
  @ApiProduces('text/plain')
  @ApiCreatedResponse({ type: String, description: "The machine's own credential" })
  async enrol(
    @Req() request: EnrolmentRequest,
    @Res({ passthrough: true }) response: Response,
  ): Promise<string> {
    const { enrolment } = request;
    const lines = await readLines(request, response);
    const machine = {
      hostname: lines('hostname')[0] ?? '',
      replaces: lines('replaces')[0],
      address: addressOf(request),
    };
    const credential = await this.enrolments.enrol(enrolment, machine);
    response.type('text');
    return writeLines({
      credential,
      'machine-group': enrolment.machineGroupName,
      organization: enrolment.tenant.name,
    });
  }
}
