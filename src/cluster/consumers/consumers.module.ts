import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { ScimTokensModule } from '../../scim-tokens/scim-tokens.module.js';
import { AdmissionsController } from './admissions.controller.js';
import { ConsumerImpactMeter } from './impact-meter.js';
import { IntentInterceptor } from './intent.interceptor.js';
import { RemovalGuard } from './removal-guard.js';

@Module({
  imports: [ScimTokensModule],
  controllers: [AdmissionsController],
  providers: [ConsumerImpactMeter, RemovalGuard, { provide: APP_INTERCEPTOR, useClass: IntentInterceptor }],
  exports: [ConsumerImpactMeter],
})
export class ConsumersModule {}
