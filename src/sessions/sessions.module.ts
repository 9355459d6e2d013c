import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AuditModule } from '../audit/audit.module.js';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { PoliciesModule } from '../policies/policies.module.js';
import { UsersModule } from '../users/users.module.js';
import { Account } from './account.entity.js';
import { ApiKey } from './api-keys/api-key.entity.js';
import { ApiKeysController } from './api-keys/api-keys.controller.js';
import { ApiKeysService } from './api-keys/api-keys.service.js';
import { CredentialArchive } from './credentials/credential-archive.js';
import { CredentialRemoval } from './credentials/credential-removal.js';
import { FirstAdminService } from './first-admin.service.js';
import { InvitationsController } from './invitations/invitations.controller.js';
import { InvitationsService } from './invitations/invitations.service.js';
import { PasswordLink } from './invitations/password-link.entity.js';
import { AdminLockoutCheck } from './lockout/admin-lockout-check.js';
import { SignInMethods } from './lockout/sign-in-methods.js';
import { UserSignInController } from './lockout/user-sign-in.controller.js';
import { Challenges } from './passkeys/challenges.js';
import { IdentityProof } from './passkeys/identity-proof.js';
import { PasskeyAuthentication } from './passkeys/passkey-authentication.js';
import { PasskeyRegistration } from './passkeys/passkey-registration.js';
import { PasskeySignInController } from './passkeys/passkey-sign-in.controller.js';
import { PasskeyStore } from './passkeys/passkey-store.js';
import { Passkey } from './passkeys/passkey.entity.js';
import { OwnPasskeysController, UserPasskeysController } from './passkeys/passkeys.controller.js';
import { PasskeysService } from './passkeys/passkeys.service.js';
import { PasswordsService } from './passwords/passwords.service.js';
import { PlatformAdminsController } from './platform-admins/platform-admins.controller.js';
import { PlatformAdminsService } from './platform-admins/platform-admins.service.js';
import { SessionCookie } from './session-cookie.js';
import { SessionController } from './session.controller.js';
import { SessionGuard } from './session.guard.js';
import { SetupController } from './setup.controller.js';
import { SignInPolicies } from './sign-in-policies.js';
import { SignInThrottle } from './sign-in-throttle.js';
import { SignInService } from './sign-in.service.js';
import { SecondFactor } from './totp/second-factor.entity.js';
import { OwnTotpController, UserTotpController } from './totp/totp.controller.js';
import { TotpService } from './totp/totp.service.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([Account, PasswordLink, SecondFactor, Passkey, ApiKey]),
    AuditModule,
    OrganizationsModule,
    PoliciesModule,
    UsersModule,
  ],
  controllers: [
    SessionController,
    InvitationsController,
    SetupController,
    OwnTotpController,
    UserTotpController,
    PasskeySignInController,
    OwnPasskeysController,
    UserPasskeysController,
    UserSignInController,
    ApiKeysController,
    PlatformAdminsController,
  ],
  providers: [
    SessionCookie,
    SessionGuard,
    SignInThrottle,
    SignInPolicies,
    SignInMethods,
    AdminLockoutCheck,
    CredentialArchive,
    CredentialRemoval,
    SignInService,
    InvitationsService,
    PasswordsService,
    TotpService,
    Challenges,
    PasskeyStore,
    PasskeyRegistration,
    PasskeyAuthentication,
    IdentityProof,
    PasskeysService,
    ApiKeysService,
    PlatformAdminsService,
    FirstAdminService,
  ],
  exports: [
    SignInThrottle,
    IdentityProof,
    PasskeyStore,
    AdminLockoutCheck,
    SignInPolicies,
    PasswordsService,
    FirstAdminService,
    SessionCookie,
    SignInService,
    InvitationsService,
    ApiKeysService,
  ],
})
export class SessionsModule {}
