import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { UsersModule } from '../users/users.module.js';
import { Group } from './group.entity.js';
import { GroupsController } from './groups.controller.js';
import { GroupsService } from './groups.service.js';
import { HistoryController } from './history.controller.js';
import { Membership } from './membership.entity.js';
import { MembershipsController } from './memberships.controller.js';
import { MembershipsService } from './memberships.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Group, Membership]), AuditModule, OrganizationsModule, UsersModule],
  controllers: [GroupsController, MembershipsController, HistoryController],
  providers: [GroupsService, MembershipsService],
  exports: [GroupsService, MembershipsService],
})
export class GroupsModule {}
