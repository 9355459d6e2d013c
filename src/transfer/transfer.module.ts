import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { DeletedModule } from '../deleted/deleted.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { ExportService } from './export.service.js';
import { ImportService } from './import.service.js';
import { TransferController } from './transfer.controller.js';
import { TransferQueue } from './transfer-queue.js';
import { UserSourceId } from './user-source-id.entity.js';

@Module({
  imports: [TypeOrmModule.forFeature([UserSourceId]), AuditModule, DeletedModule, OrganizationsModule],
  controllers: [TransferController],
  providers: [ImportService, ExportService, TransferQueue],
  exports: [ImportService, ExportService],
})
export class TransferModule {}
