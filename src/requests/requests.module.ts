import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { CloseRequests } from './close-requests.js';
import { MembershipRequest } from './membership-request.entity.js';
import { RequestLists } from './request-lists.js';
import { RequestsController } from './requests.controller.js';
import { RequestsService } from './requests.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([MembershipRequest]), OrganizationsModule],
  controllers: [RequestsController],
  providers: [RequestsService, RequestLists, CloseRequests],
})
export class RequestsModule {}
