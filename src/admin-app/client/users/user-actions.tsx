import { Button } from '@mantine/core';
import { IconBan, IconCircleCheck, IconLink, IconPencil, IconTrash } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { Confirmation } from '../forms/confirmation.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { useSession } from '../session/session.js';
import { InvitationForm } from './invitation-form.js';
import { UserForm } from './user-form.js';

export function UserActions({ user }: { user: UserView }): ReactNode {
  const users = `${useOrganizationPath()}/users`;
  const path = `${users}/${user.id}`;
  const navigate = useNavigate();
  const enable = useChange(() => send('PATCH', path, { active: true }), {
    done: 'User enabled',
    onError: notifyOfError,
  });
  const ownAccount = useSession().id === user.id && <b> This is your own account: you will be locked out.</b>;
  return (
    <>
      <DialogButton label="Edit" title="Edit user" icon={IconPencil} wide>
        {(close) => <UserForm user={user} close={close} />}
      </DialogButton>
      {user.active ? (
        <>
          <DialogButton label="Invitation link" icon={IconLink} wide>
            {(close) => <InvitationForm user={user} path={path} close={close} />}
          </DialogButton>
          <DialogButton label="Disable" title="Disable this user?" icon={IconBan}>
            {(close) => (
              <Confirmation
                action="Disable"
                run={() => send('PATCH', path, { active: false })}
                done="User disabled"
                close={close}
              >
                <b>{user.userName}</b> is signed out at once, and leaves each cluster at its next sync. Their
                UID, keys and groups are kept, so you can enable them again.{ownAccount}
              </Confirmation>
            )}
          </DialogButton>
        </>
      ) : (
        <Button
          variant="default"
          leftSection={<IconCircleCheck size={16} />}
          loading={enable.isPending}
          onClick={() => enable.mutate()}
        >
          Enable
        </Button>
      )}
      <DialogButton label="Delete" title="Delete this user?" icon={IconTrash}>
        {(close) => (
          <Confirmation
            action="Delete"
            run={() => send('DELETE', path)}
            done="User deleted"
            leaves
            onSuccess={() => void navigate(users, { replace: true })}
            close={close}
          >
            <b>{user.userName}</b> is deleted with their keys and memberships, and leaves each cluster at its
            next sync. This cannot be undone.{ownAccount}
          </Confirmation>
        )}
      </DialogButton>
    </>
  );
}
