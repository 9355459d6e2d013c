import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OrganizationsModule } from '../../organizations/organizations.module.js';
import { UsersModule } from '../../users/users.module.js';
import { SessionsModule } from '../sessions.module.js';
import { SsoLink } from './links/sso-link.entity.js';
import { SsoLinksController } from './links/sso-links.controller.js';
import { SsoLinksService } from './links/sso-links.service.js';
import { AuthMethod } from './methods/auth-method.entity.js';
import { AuthMethodsController } from './methods/auth-methods.controller.js';
import { AuthMethodsService } from './methods/auth-methods.service.js';
import { ConnectionTester } from './methods/connection-tester.js';
import { ProviderQueue } from './provider/provider-queue.js';
import { PendingSsoLogins } from './sign-in/pending-sso-logins.js';
import { SsoSignInService } from './sign-in/sso-sign-in.service.js';
import { SsoUserResolver } from './sign-in/sso-user-resolver.js';
import { SsoController } from './sign-in/sso.controller.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([AuthMethod, SsoLink]),
    OrganizationsModule,
    SessionsModule,
    UsersModule,
  ],
  controllers: [AuthMethodsController, SsoLinksController, SsoController],
  providers: [
    ProviderQueue,
    ConnectionTester,
    AuthMethodsService,
    SsoLinksService,
    PendingSsoLogins,
    SsoUserResolver,
    SsoSignInService,
  ],
})
export class OidcModule {}
