import { TextInput } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import type { ReactNode } from 'react';
import { Navigate, useLocation } from 'react-router';
import { send } from '../api/http.js';
import type { SessionView, SetupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Notice } from '../components/notice.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { EntryPage } from './entry-page.js';
import { PasswordField } from './password-field.js';
import type { SignInState } from './require-session.js';
import { beginSession, lastOrganization, useSessionQuery } from './session.js';

export function SignInPage(): ReactNode {
  const state = useLocation().state as SignInState | null;
  const session = useSessionQuery();
  const setup = useResource<SetupView>('/setup');
  const form = useApiForm({
    initialValues: { username: '', password: '', organization: lastOrganization() },
    validate: {
      username: isNotEmpty('Enter your username.'),
      password: (text) => (text ? null : 'Enter your password.'),
    },
    submit: ({ username, password, organization }) =>
      send<SessionView>('POST', '/session', {
        username: username.trim(),
        password,
        organization: organization.trim() || undefined,
      }),
    leaves: true,
    onSuccess: beginSession,
  });
  if (session.data) return <Navigate to={state?.from ?? '/'} replace />;
  return (
    <EntryPage title="Sign in">
      {state?.expired && (
        <Notice kind="info">Your session has ended. Sign in to go on where you were.</Notice>
      )}
      {setup.data?.needed && (
        <Notice kind="info">
          This server has no platform admin yet. To create one, open the set-up link that it printed when it
          started.
        </Notice>
      )}
      <Form of={form} action="Sign in">
        <TextInput
          label="Username"
          autoComplete="username"
          autoCapitalize="none"
          autoFocus
          {...form.field('username')}
        />
        <PasswordField label="Password" autoComplete="current-password" {...form.field('password')} />
        <TextInput
          label="Organization"
          description="Its short name, such as acme. Platform admins leave this empty."
          autoCapitalize="none"
          {...form.field('organization')}
        />
      </Form>
    </EntryPage>
  );
}
