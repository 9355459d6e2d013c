import type { ReactNode } from 'react';
import { Navigate, Route, Routes } from 'react-router';
import { AccessPage } from './access/access-page.js';
import { OrganizationAuditPage, PlatformAuditPage } from './audit/audit-pages.js';
import { DeletedPage } from './deleted/deleted-page.js';
import { GroupPage } from './groups/group-page.js';
import { GroupsPage } from './groups/groups-page.js';
import { HomePage } from './home/home-page.js';
import { MachineGroupPage } from './machines/machine-group-page.js';
import { MachinesPage } from './machines/machines-page.js';
import { ManagedGroupPage } from './managers/managed-group-page.js';
import { ReviewPage } from './managers/review-page.js';
import { ForgottenPasswordPage } from './mail/forgotten-password-page.js';
import { MailPage } from './mail/mail-page.js';
import { NewPasswordPage } from './mail/new-password-page.js';
import { InOrganization } from './organizations/in-organization.js';
import { OrganizationsPage } from './organizations/organizations-page.js';
import { SettingsPage } from './organizations/settings-page.js';
import { PoliciesPage } from './policies/policies-page.js';
import { RequestsPage } from './requests/requests-page.js';
import { ScimPage } from './scim/scim-page.js';
import { InvitationPage } from './session/invitation-page.js';
import { PlatformAdminsPage } from './session/platform-admins-page.js';
import { ProfilePage } from './session/profile-page.js';
import { RequireRole, RequireSession } from './session/require-session.js';
import { SetupPage } from './session/setup-page.js';
import { SignInPage } from './session/sign-in-page.js';
import { NotFoundPage } from './shell/not-found-page.js';
import { Shell } from './shell/shell.js';
import { SsoPage } from './sso/sso-page.js';
import { TransferPage } from './transfer/transfer-page.js';
import { RevokedKeysPage } from './users/revoked-keys-page.js';
import { UserPage } from './users/user-page.js';
import { UsersPage } from './users/users-page.js';

/** The build lists these paths for the server (list-pages.ts), so keep each a literal in this file. */
export function AppRoutes(): ReactNode {
  return (
    <Routes>
      <Route path="sign-in" element={<SignInPage />} />
      <Route path="setup" element={<SetupPage />} />
      <Route path="invitation" element={<InvitationPage />} />
      <Route path="forgotten-password" element={<ForgottenPasswordPage />} />
      <Route path="new-password" element={<NewPasswordPage />} />
      <Route element={<RequireSession />}>
        <Route element={<Shell />}>
          <Route path="profile" element={<ProfilePage />} />
          <Route element={<RequireRole roles={['member', 'admin']} />}>
            <Route path="home" element={<HomePage />} />
            <Route path="requests" element={<RequestsPage />} />
            <Route path="managed/:id" element={<ManagedGroupPage />} />
            <Route path="managed/:id/review" element={<ReviewPage />} />
          </Route>
          <Route element={<RequireRole roles={['platform-admin']} />}>
            <Route path="audit" element={<PlatformAuditPage />} />
            <Route path="platform-admins" element={<PlatformAdminsPage />} />
          </Route>
          <Route element={<RequireRole roles={['platform-admin', 'admin']} />}>
            <Route index element={<Navigate to="/organizations" replace />} />
            <Route path="organizations" element={<OrganizationsPage />} />
            <Route path="organizations/:organization" element={<InOrganization />}>
              <Route index element={<Navigate to="users" replace />} />
              <Route path="users" element={<UsersPage />} />
              <Route path="users/:id" element={<UserPage />} />
              <Route path="groups" element={<GroupsPage />} />
              <Route path="groups/:id" element={<GroupPage />} />
              <Route path="groups/:id/review" element={<ReviewPage />} />
              <Route path="requests" element={<RequestsPage />} />
              <Route path="machines" element={<MachinesPage />} />
              <Route path="machines/groups/:id" element={<MachineGroupPage />} />
              <Route path="revoked-keys" element={<RevokedKeysPage />} />
              <Route path="import" element={<TransferPage />} />
              <Route path="deleted" element={<DeletedPage />} />
              <Route path="audit" element={<OrganizationAuditPage />} />
              <Route path="access" element={<AccessPage />} />
              <Route path="settings" element={<Navigate to="organization" replace />} />
              <Route path="settings/organization" element={<SettingsPage />} />
              <Route path="settings/policies" element={<PoliciesPage />} />
              <Route path="settings/mail" element={<MailPage />} />
              <Route path="settings/sso" element={<SsoPage />} />
              <Route path="settings/scim" element={<ScimPage />} />
            </Route>
          </Route>
        </Route>
      </Route>
      <Route path="*" element={<NotFoundPage />} />
    </Routes>
  );
}
