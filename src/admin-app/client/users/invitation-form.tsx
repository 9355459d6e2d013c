import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import type { InvitationView, UserView } from '../api/types.js';
import { ShownOnce } from '../components/shown-once.js';
import { Time } from '../components/time.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';

export function InvitationForm({
  user,
  path,
  close,
}: {
  user: UserView;
  path: string;
  close: () => void;
}): ReactNode {
  const form = useApiForm({
    initialValues: {},
    submit: () => send<InvitationView>('POST', `${path}/invitation`),
  });
  const link = form.answer;
  if (link) {
    return (
      <ShownOnce label="Link" secret={link.url} close={close}>
        Send this link to {user.displayName} alone: whoever opens it can sign in as them. It works once, until{' '}
        <Time at={link.expiration} />, and will not be shown again.
      </ShownOnce>
    );
  }
  return (
    <Form of={form} action="Create link" onCancel={close}>
      <Text size="sm">
        A one-time link lets <b>{user.displayName}</b> set a password, or replace a forgotten one, and then
        sign in here to manage their SSH keys. Any earlier link stops working. Accepting it replaces their
        password and linked accounts, and revokes their API keys.
      </Text>
    </Form>
  );
}
