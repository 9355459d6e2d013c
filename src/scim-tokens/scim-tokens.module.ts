import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { ScimToken } from './scim-token.entity.js';
import { ScimTokenGuard } from './scim-token.guard.js';
import { ScimTokensController } from './scim-tokens.controller.js';
import { ScimTokensService } from './scim-tokens.service.js';
import { TokenRateLimit } from './token-rate-limit.js';
import { TokenVerifier } from './token-verifier.js';

@Module({
  imports: [TypeOrmModule.forFeature([ScimToken]), AuditModule],
  controllers: [ScimTokensController],
  providers: [ScimTokensService, TokenVerifier, TokenRateLimit, ScimTokenGuard],
  exports: [ScimTokensService],
})
export class ScimTokensModule {}
