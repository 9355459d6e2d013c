import { Anchor, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useNavigate } from 'react-router';
import type { LinkOwnerView } from '../../../mail/forgotten-password/forgotten-password.controller.js';
import { withQuery } from '../api/http.js';
import { Loaded } from '../components/loaded.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { CodeField } from '../session/code-field.js';
import { EntryPage } from '../session/entry-page.js';
import { mustMatch, NewPasswordFields } from '../session/new-password-fields.js';
import { usePasswordLink } from '../session/use-password-link.js';

/** Where the link in a forgotten-password mail leads. */
export function NewPasswordPage(): ReactNode {
  const link = usePasswordLink('You can ask for a new one.');
  const navigate = useNavigate();
  const owner = useQuery({
    queryKey: ['forgotten password', link.token],
    queryFn: () => link.submit<LinkOwnerView>('/forgotten-password/inspect'),
    staleTime: 'static',
  });
  const form = useApiForm({
    initialValues: { password: '', repeated: '', code: '' },
    validate: { repeated: mustMatch('password') },
    submit: ({ password, code }) => link.submit<void>('/forgotten-password/accept', { password, code }),
    done: 'Password changed. Sign in with the new one.',
    leaves: true,
    onSuccess: () =>
      void navigate(withQuery('/sign-in', { organization: owner.data?.organization }), { replace: true }),
  });
  return (
    <EntryPage title="Choose a new password">
      <Loaded query={owner}>
        {({ username, hasFactor }) => (
          <Form of={form} action="Set password">
            <TextInput label="Username" autoComplete="username" variant="filled" value={username} readOnly />
            <NewPasswordFields password={form.field('password')} repeated={form.field('repeated')} />
            {hasFactor && <CodeField of={form} />}
          </Form>
        )}
      </Loaded>
      {owner.isError && (
        <Anchor component={Link} to="/forgotten-password" size="sm">
          Ask for a new link
        </Anchor>
      )}
    </EntryPage>
  );
}
