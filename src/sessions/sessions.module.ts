import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { Account } from './account.entity.js';
import { FirstAdminService } from './first-admin.service.js';
import { InvitationsController } from './invitations/invitations.controller.js';
import { PasswordLink } from './invitations/password-link.entity.js';
import { PasswordsService } from './passwords/passwords.service.js';
import { SessionCookie } from './session-cookie.js';
import { SessionController } from './session.controller.js';
import { SessionGuard } from './session.guard.js';
import { SetupController } from './setup.controller.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { SignInService } from './sign-in.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Account, PasswordLink]), AuditModule, OrganizationsModule],
  controllers: [SessionController, InvitationsController, SetupController],
  providers: [
    SessionCookie,
    SessionGuard,
    SignInThrottle,
    SignInService,
    PasswordsService,
    FirstAdminService,
  ],
  exports: [PasswordsService, FirstAdminService],
})
export class SessionsModule {}
