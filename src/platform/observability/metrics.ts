import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Histogram, Registry } from 'prom-client';
import { Settings } from '../config/settings.js';

@Injectable()
export class Metrics {
  /** Other modules register their own metrics here. */
  readonly registry: Registry = new Registry();

  readonly requests: Histogram<'method' | 'route' | 'status'> = new Histogram({
    name: 'rollcall_http_request_duration_seconds',
    help: 'Time taken to answer, by route pattern and status',
    labelNames: ['method', 'route', 'status'],
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, 10],
    registers: [this.registry],
  });

  constructor(settings: Settings) {
    if (settings.metricsToken) collectDefaultMetrics({ register: this.registry });
  }
}
