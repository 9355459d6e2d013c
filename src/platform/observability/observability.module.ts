import { Module } from '@nestjs/common';
import { MetricsTokenGuard } from './metrics-token.guard.js';
import { Metrics } from './metrics.js';
import { OpenApi, OpenApiController } from './openapi.controller.js';
import { StatusController } from './status.controller.js';

@Module({
  controllers: [StatusController, OpenApiController],
  providers: [Metrics, MetricsTokenGuard, OpenApi],
  exports: [Metrics],
})
export class ObservabilityModule {}
