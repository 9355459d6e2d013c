import { Controller, Get, Header } from '@nestjs/common';
import { ApiOperation } from '@nestjs/swagger';
import { prometheusContentType } from 'prom-client';
import { Access } from '../access/access.decorator.js';
import { Readiness } from '../database/readiness.js';
import { Metrics } from './metrics.js';

@Controller()
@Access('public')
export class StatusController {
  constructor(
    private readonly database: Readiness,
    private readonly metrics: Metrics,
  ) {}

  @Get('healthz')
  @ApiOperation({ summary: 'Check that the server is running' })
  health(): { status: string } {
    return { status: 'ok' };
  }

  @Get('readyz')
  @ApiOperation({ summary: 'Check that the server can use its database' })
  async readiness(): Promise<{ status: string }> {
    await this.database.check();
    return { status: 'ok' };
  }

  @Get('metrics')
  @ApiOperation({ summary: 'Get the metrics in Prometheus format' })
  @Access('metrics-token')
  @Header('Content-Type', prometheusContentType)
  scrape(): Promise<string> {
    return this.metrics.registry.metrics();
  }
}
