import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { ArchiveBeforeDelete } from './archive-before-delete.js';
import { DeletedEntry } from './deleted-entry.entity.js';
import { DeletedController } from './deleted.controller.js';
import { DeletedService } from './deleted.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([DeletedEntry]), OrganizationsModule],
  controllers: [DeletedController],
  providers: [DeletedService, ArchiveBeforeDelete],
  exports: [DeletedService],
})
export class DeletedModule {}
