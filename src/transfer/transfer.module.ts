import { Module } from '@nestjs/common';
import { AuditModule } from '../audit/audit.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { ExportService } from './export.service.js';
import { ImportService } from './import.service.js';
import { TransferController } from './transfer.controller.js';
import { UploadQueue } from './upload-queue.js';

@Module({
  imports: [AuditModule, OrganizationsModule],
  controllers: [TransferController],
  providers: [ImportService, ExportService, UploadQueue],
  exports: [ImportService, ExportService],
})
export class TransferModule {}
