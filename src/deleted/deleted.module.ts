import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { GroupsModule } from '../groups/groups.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { UsersModule } from '../users/users.module.js';
import { DeletedEntry } from './deleted-entry.entity.js';
import { DeletedController } from './deleted.controller.js';
import { DeletedService } from './deleted.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([DeletedEntry]), OrganizationsModule, UsersModule, GroupsModule],
  controllers: [DeletedController],
  providers: [DeletedService],
})
export class DeletedModule {}
