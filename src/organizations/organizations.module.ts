import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { CancellableImports } from './cancellable-imports.js';
import { OrganizationChanges } from './organization-changes.js';
import { Organization } from './organization.entity.js';
import { OrganizationsController } from './organizations.controller.js';
import { OrganizationsService } from './organizations.service.js';
import { WriteHooks } from './write-hooks.js';

@Module({
  imports: [TypeOrmModule.forFeature([Organization]), AuditModule],
  controllers: [OrganizationsController],
  providers: [OrganizationsService, OrganizationChanges, WriteHooks, CancellableImports],
  exports: [OrganizationsService, OrganizationChanges, WriteHooks, CancellableImports],
})
export class OrganizationsModule {}
