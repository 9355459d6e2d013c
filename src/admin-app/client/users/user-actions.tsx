import { Button, Text } from '@mantine/core';
import { IconBan, IconCircleCheck, IconLink, IconPencil } from '@tabler/icons-react';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { UserView } from '../api/types.js';
import { notifyOfError, useChange } from '../api/use-change.js';
import { DialogButton } from '../components/dialog-button.js';
import { RemovalButton } from '../consumers/removal.js';
import { DeleteButton } from '../deleted/delete-button.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { LockOutButton } from '../machines/lock-out.js';
import { useSession } from '../session/session.js';
import { expiresOn, hasPassed } from './days.js';
import { EndDateField } from './end-date.js';
import { InvitationForm } from './invitation-form.js';
import { UserForm } from './user-form.js';

interface Props {
  user: UserView;
  path: string;
}

export function UserActions({ user, path }: Props): ReactNode {
  const ownAccountWarning = useSession().id === user.id && (
    <b> This is your own account: you will be locked out.</b>
  );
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
          <RemovalButton
            label="Disable"
            title="Disable this user?"
            icon={IconBan}
            request={{ method: 'PATCH', path, body: { active: false } }}
            done="User disabled"
          >
            <b>{user.userName}</b> is signed out at once, and leaves each cluster at its next sync. Their UID,
            keys and groups are kept, so you can enable them again.{ownAccountWarning}
          </RemovalButton>
        </>
      ) : (
        <EnableButton user={user} path={path} />
      )}
      <LockOutButton user={user} path={path} warning={ownAccountWarning} />
      <DeleteButton kind="user" id={user.id}>
        <b>{user.userName}</b> leaves each cluster at its next sync. For 30 days you can restore them, with
        their SSH keys, groups, password and second factor, but not their API keys.{ownAccountWarning}
      </DeleteButton>
    </>
  );
}

function EnableButton({ user, path }: Props): ReactNode {
  const enable = useChange(() => send('PATCH', path, { active: true }), {
    done: 'User enabled',
    onError: notifyOfError,
  });
  if (hasPassed(user.expires)) {
    return (
      <DialogButton label="Enable" title="Enable this user?" icon={IconCircleCheck}>
        {(close) => <NewEndDateForm user={user} path={path} close={close} />}
      </DialogButton>
    );
  }
  return (
    <Button
      variant="default"
      leftSection={<IconCircleCheck size={16} />}
      loading={enable.isPending}
      onClick={() => enable.mutate()}
    >
      Enable
    </Button>
  );
}

function NewEndDateForm({ user, path, close }: Props & { close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { expires: '' },
    validate: { expires: (day) => (hasPassed(expiresOn(day)) ? 'Choose today or a later day.' : null) },
    submit: ({ expires }) => send('PATCH', path, { active: true, expires: expiresOn(expires) }),
    done: 'User enabled',
  });
  return (
    <Form of={form} action="Enable" onCancel={close}>
      <Text size="sm">
        The end date of <b>{user.userName}</b> has passed. Choose a new one, or leave it blank for none.
      </Text>
      <EndDateField of={form} />
    </Form>
  );
}
