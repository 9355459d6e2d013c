import { Checkbox, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { isMailbox } from '../../../platform/text/mailbox.js';
import { send } from '../api/http.js';
import type { InvitationView, UserView } from '../api/types.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { useMailEnabled } from '../mail/use-mail-enabled.js';

export function InvitationForm({
  user,
  path,
  close,
}: {
  user: UserView;
  path: string;
  close: () => void;
}): ReactNode {
  const canMail = useMailEnabled() && isMailbox(user.email ?? '');
  const form = useApiForm({
    initialValues: { byMail: true },
    submit: ({ byMail }) => send<InvitationView>('POST', `${path}/invitation`, { send: canMail && byMail }),
  });
  const isMailed = canMail && form.values.byMail;
  const link = form.answer;
  if (link) {
    return (
      <ShownOnce label="Link" secret={link.url} close={close}>
        {isMailed &&
          `The invitation is on its way to ${user.email}. You need this link only if it does not arrive. `}
        Send this link to {user.displayName} alone: whoever opens it can sign in as them. It works once, until{' '}
        <Time at={link.expiration} />, and will not be shown again.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action={isMailed ? 'Send invitation' : 'Create link'} onCancel={close}>
      <Text size="sm">
        A one-time link lets <b>{user.displayName}</b> set a password or a passkey, or replace a forgotten
        one, and then sign in here to manage their SSH keys. Any earlier link stops working. Accepting it
        replaces their password, passkeys and linked accounts, and revokes their API keys.
      </Text>
      {canMail && (
        <Checkbox
          label={`Send it by mail to ${user.email}`}
          {...form.field('byMail', { type: 'checkbox' })}
        />
      )}
    </Form>
  );
}
