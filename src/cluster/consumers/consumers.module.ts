import { Module } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { OrganizationsModule } from '../../organizations/organizations.module.js';
import { PoliciesModule } from '../../policies/policies.module.js';
import { ScimTokensModule } from '../../scim-tokens/scim-tokens.module.js';
import { AdmissionsController } from './admissions.controller.js';
import { IntentInterceptor } from './intent.interceptor.js';
import { RemovalGuard } from './removal-guard.js';

@Module({
  imports: [OrganizationsModule, PoliciesModule, ScimTokensModule],
  controllers: [AdmissionsController],
  providers: [RemovalGuard, { provide: APP_INTERCEPTOR, useClass: IntentInterceptor }],
})
export class ConsumersModule {}
