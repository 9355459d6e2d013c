import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { ObservabilityModule } from '../platform/observability/observability.module.js';
import { PoliciesModule } from '../policies/policies.module.js';
import { DirectoryReader } from './directory-reader.js';
import { ScimToken } from './scim-token.entity.js';
import { ScimTokenGuard } from './scim-token.guard.js';
import { ScimTokensController } from './scim-tokens.controller.js';
import { ScimTokensService } from './scim-tokens.service.js';
import { TokenActivity } from './token-activity.js';
import { TokenMetrics } from './token-metrics.js';
import { TokenVerifier } from './token-verifier.js';
import { TokenViews } from './token-views.js';

@Module({
  imports: [TypeOrmModule.forFeature([ScimToken]), AuditModule, PoliciesModule, ObservabilityModule],
  controllers: [ScimTokensController],
  providers: [
    ScimTokensService,
    TokenActivity,
    TokenViews,
    TokenMetrics,
    TokenVerifier,
    DirectoryReader,
    ScimTokenGuard,
  ],
  exports: [ScimTokensService, DirectoryReader, TokenActivity],
})
export class ScimTokensModule {}
