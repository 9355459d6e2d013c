import { Anchor } from '@mantine/core';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { SetupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { EntryPage } from './entry-page.js';
import { NewPasswordFields, mustMatch } from './new-password-fields.js';
import { usePasswordLink } from './use-password-link.js';

export function SetupPage(): ReactNode {
  const link = usePasswordLink('The server prints a new one each time it starts.');
  const setup = useResource<SetupView>('/setup');
  const form = useApiForm({
    initialValues: { username: '', password: '', repeated: '' },
    validate: { repeated: mustMatch('password') },
    submit: ({ username, password }) => link.submit('/setup', { username: username.trim(), password }),
    leaves: true,
    onSuccess: link.openApp,
  });

  function step({ needed }: SetupView): ReactNode {
    if (!needed) {
      return (
        <>
          <Notice kind="info">This server is already set up.</Notice>
          <Anchor component={Link} to="/" size="sm">
            Go to sign-in
          </Anchor>
        </>
      );
    }
    if (!link.token)
      return <Notice kind="info">Open the whole set-up link that the server printed when it started.</Notice>;
    return (
      <Form of={form} action="Create admin">
        <TextField of={form} name="username" label="Username" kind="username" first />
        <NewPasswordFields password={form.field('password')} repeated={form.field('repeated')} />
      </Form>
    );
  }

  return (
    <EntryPage
      title="Set up Rollcall"
      description="Create the platform admin, who manages every organization on this server."
    >
      <Loaded query={setup}>{step}</Loaded>
    </EntryPage>
  );
}
