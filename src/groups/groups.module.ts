import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { UsersModule } from '../users/users.module.js';
import { Group } from './group.entity.js';
import { GroupsController } from './groups.controller.js';
import { GroupsService } from './groups.service.js';
import { HistoryController } from './history.controller.js';
import { GroupManager } from './managers/group-manager.entity.js';
import { GroupSettings } from './managers/group-settings.entity.js';
import { GuessLimit } from './managers/guess-limit.js';
import { ManagedMembersService } from './managers/managed-members.service.js';
import { ManagersController } from './managers/managers.controller.js';
import { ManagersService } from './managers/managers.service.js';
import { NewcomersService } from './managers/newcomers.service.js';
import { ReviewsService } from './managers/reviews.service.js';
import { Membership } from './membership.entity.js';
import { MembershipsController } from './memberships.controller.js';
import { MembershipsService } from './memberships.service.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Group, Membership, GroupManager, GroupSettings]),
    AuditModule,
    OrganizationsModule,
    UsersModule,
  ],
  controllers: [GroupsController, MembershipsController, HistoryController, ManagersController],
  providers: [
    GroupsService,
    GuessLimit,
    ManagersService,
    ManagedMembersService,
    NewcomersService,
    ReviewsService,
    MembershipsService,
  ],
  exports: [GroupsService, MembershipsService],
})
export class GroupsModule {}
