import { IconLock } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { OwnPasskeysView } from '../../../sessions/passkeys/passkey.dto.js';
import type { OwnTotpView } from '../../../sessions/totp/totp.controller.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Facts } from '../components/facts.js';
import { Loaded } from '../components/loaded.js';
import { Page } from '../components/page.js';
import { Section } from '../components/section.js';
import { organizationPath } from '../organizations/organization-path.js';
import { SsoLinks } from '../sso/sso-links.js';
import { SshKeys } from '../users/ssh-keys.js';
import { UserFacts } from '../users/user-facts.js';
import { OwnGroups } from '../users/user-groups.js';
import { ApiKeys } from './api-keys.js';
import { ChangePasswordForm } from './change-password-form.js';
import { OWN_PASSKEYS } from './passkeys/passkey-forms.js';
import { OwnPasskeys } from './passkeys/passkey-sections.js';
import { OwnSecondFactor } from './second-factor.js';
import { useSession } from './session.js';

export function ProfilePage(): ReactNode {
  const { id, username, organization } = useSession();
  const factor = useResource<OwnTotpView>('/session/totp').data;
  const own = useResource<OwnPasskeysView>(OWN_PASSKEYS).data;
  return (
    <Page
      title="Your profile"
      description={
        organization && `In the organization ${organization}. Its admins can change these details.`
      }
      actions={
        factor &&
        (factor.passwordLogin || own?.proofs.includes('passkey')) && (
          <DialogButton label={factor.passwordLogin ? 'Change password' : 'Set a password'} icon={IconLock}>
            {(close) => <ChangePasswordForm isFirst={!factor.passwordLogin} close={close} />}
          </DialogButton>
        )
      }
    >
      {organization ? (
        <OwnUser path={`${organizationPath(organization)}/users/${id}`} />
      ) : (
        <Section
          title="Account"
          description="Platform admins belong to no organization, and never appear in SCIM."
        >
          <Facts of={{ Username: username, Role: 'Platform admin' }} />
        </Section>
      )}
      {own && <OwnPasskeys own={own} />}
      {factor?.passwordLogin && <OwnSecondFactor factor={factor} />}
      {organization && <SsoLinks organization={organization} userId={id} />}
      <ApiKeys />
    </Page>
  );
}

function OwnUser({ path }: { path: string }): ReactNode {
  return (
    <Loaded query={useResource<UserView>(path)}>
      {(user) => (
        <>
          <UserFacts user={user} />
          <SshKeys userPath={path} />
          <OwnGroups userPath={path} />
        </>
      )}
    </Loaded>
  );
}
