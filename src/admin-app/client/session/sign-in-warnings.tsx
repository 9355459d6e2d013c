import { Stack } from '@mantine/core';
import { IconLink } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import type { UserSignInView } from '../../../sessions/lockout/user-sign-in.controller.js';
import type { UserView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { DialogButton } from '../components/dialog-button.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { hasPassed } from '../users/days.js';
import { InvitationForm } from '../users/invitation-form.js';
import { useSession } from './session.js';

interface Props {
  user: UserView;
  /** The role and the end date that the form would save. */
  role: string;
  expires: string | null;
}

/** For the form that edits a user: how saving it would affect signing in. */
export function SignInWarnings({ user, role, expires }: Props): ReactNode {
  const isOwnAccount = useSession().id === user.id;
  if (role === 'admin' && user.role !== 'admin') return <PromotionWarning user={user} />;
  if (!isOwnAccount) return null;
  if (hasPassed(expires)) {
    return (
      <Notice kind="warning">
        This is your own account. You will be signed out, and only another admin can enable you again.
      </Notice>
    );
  }
  return (
    role !== 'admin' && (
      <Notice kind="warning">
        This is your own account. You will lose access to the admin pages, and only another admin can make you
        an admin again.
      </Notice>
    )
  );
}

function PromotionWarning({ user }: { user: UserView }): ReactNode {
  const signIn = useResource<UserSignInView>(`${useOrganizationPath()}/users/${user.id}/sign-in`);
  return (
    <Loaded query={signIn}>
      {({ promotionRemovesCredentials }) =>
        promotionRemovesCredentials && (
          <Notice kind="warning">
            <b>{user.userName}</b> has signed in through an invitation or an email address that came from an
            API key or a group's manager, so someone else may control the account. Making them an admin
            removes their password, passkeys, second factor, linked accounts and API keys. They will need a
            new invitation link.
          </Notice>
        )
      }
    </Loaded>
  );
}

/** For a user's page: offers an invitation to an admin who has no way to sign in, as after some promotions. */
export function LockedOutNotice({ user }: { user: UserView }): ReactNode {
  return user.role === 'admin' && user.active && <LockedOutAdmin user={user} />;
}

function LockedOutAdmin({ user }: { user: UserView }): ReactNode {
  const path = `${useOrganizationPath()}/users/${user.id}`;
  const signIn = useResource<UserSignInView>(`${path}/sign-in`).data;
  if (signIn?.methods.length !== 0) return null;
  return (
    <Notice kind="warning">
      <Stack gap="xs" align="start">
        This admin has no password or linked account with which they can sign in, and no usable passkey.
        <DialogButton label={`Invite ${user.userName}`} icon={IconLink} wide>
          {(close) => <InvitationForm user={user} path={path} close={close} />}
        </DialogButton>
      </Stack>
    </Notice>
  );
}
