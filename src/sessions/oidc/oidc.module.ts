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
import { Providers } from './provider/providers.js';
import { Arrivals } from './sign-in/arrivals.js';
import { SsoSignInService } from './sign-in/sso-sign-in.service.js';
import { SsoController } from './sign-in/sso.controller.js';
import { Trips } from './sign-in/trips.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([AuthMethod, SsoLink]),
    OrganizationsModule,
    SessionsModule,
    UsersModule,
  ],
  controllers: [AuthMethodsController, SsoLinksController, SsoController],
  providers: [Providers, AuthMethodsService, SsoLinksService, Trips, Arrivals, SsoSignInService],
})
export class OidcModule {}
