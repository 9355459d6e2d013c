import { Anchor, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import { Loaded } from '../components/loaded.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { EntryPage } from './entry-page.js';
import { NewPasswordFields, repeats } from './new-password-fields.js';
import { usePasswordLink } from './use-password-link.js';

export function InvitationPage(): ReactNode {
  const link = usePasswordLink('Ask an admin for a new one.');
  const invitee = useQuery({
    queryKey: ['invitation', link.token],
    queryFn: () => link.present('/invitation/inspect'),
    staleTime: 'static',
  });
  const form = useApiForm({
    initialValues: { password: '', repeated: '' },
    validate: { repeated: repeats('password') },
    submit: ({ password }) => link.present('/invitation/accept', { password }),
    leaves: true,
    onSuccess: link.enter,
  });
  return (
    <EntryPage title="Set your password">
      <Loaded query={invitee}>
        {({ username, organization }) => (
          <Form of={form} action="Set password">
            <TextInput
              label="Username"
              description={`You sign in with this name and the organization “${organization}”.`}
              autoComplete="username"
              variant="filled"
              value={username}
              readOnly
            />
            <NewPasswordFields password={form.field('password')} repeated={form.field('repeated')} />
          </Form>
        )}
      </Loaded>
      {invitee.isError && (
        <Anchor component={Link} to="/" size="sm">
          Go to sign-in
        </Anchor>
      )}
    </EntryPage>
  );
}
