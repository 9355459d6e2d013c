import { Button } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { Navigate, useLocation, useSearchParams } from 'react-router';
import { ApiError, send } from '../api/http.js';
import type { SessionView, SetupView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { Notice } from '../components/notice.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { ForgottenPasswordLink } from '../mail/forgotten-password-page.js';
import { SsoButtons } from '../sso/sso-buttons.js';
import { useSsoOptions } from '../sso/use-sso.js';
import { CodeField } from './code-field.js';
import { EntryPage } from './entry-page.js';
import { PasskeySignInButton } from './passkeys/passkey-buttons.js';
import { PasswordField } from './password-field.js';
import type { SignInState } from './require-session.js';
import { beginSession, lastOrganization, useSessionQuery } from './session.js';

export function SignInPage(): ReactNode {
  const state = useLocation().state as SignInState | null;
  const session = useSessionQuery();
  const setup = useResource<SetupView>('/setup');
  const [parameters] = useSearchParams();
  const [organization] = useState(() => parameters.get('organization') ?? lastOrganization());
  const options = useSsoOptions(organization);
  const [wantsOtherAccount, setWantsOtherAccount] = useState(false);

  function waysToSignIn(): ReactNode {
    if (wantsOtherAccount) return <PasswordSignIn organization="" to={state?.from} />;
    // Wait for the answer, so that the password form does not appear and then vanish.
    if (organization && !options.isFetched && options.failureCount === 0) return null;
    if (!options.data?.singleSignOnOnly)
      return <PasswordSignIn organization={organization} to={state?.from} />;
    return (
      <>
        <SsoButtons organization={organization} to={state?.from} />
        <Button variant="subtle" onClick={() => setWantsOtherAccount(true)}>
          Use another account
        </Button>
      </>
    );
  }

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
      {waysToSignIn()}
    </EntryPage>
  );
}

/** The password form, with the single sign-on buttons of whichever organization is typed into it. */
function PasswordSignIn({ organization, to }: { organization: string; to: string | undefined }): ReactNode {
  const [asksCode, setAsksCode] = useState(false);
  const form = useApiForm({
    initialValues: {
      username: '',
      password: '',
      organization,
      code: '',
    },
    validate: {
      username: isNotEmpty('Enter your username.'),
      password: (text) => (text ? null : 'Enter your password.'),
    },
    submit: ({ username, password, organization, code }) =>
      send<SessionView>('POST', '/session', {
        username: username.trim(),
        password,
        organization: organization.trim() || undefined,
        code: code || undefined,
      }).catch((error: unknown) => {
        // The first request for a second-factor code is not an error: it shows the code field.
        if (asksCode || !(error instanceof ApiError) || error.body.field !== 'code') throw error;
        setAsksCode(true);
      }),
    leaves: true,
    onSuccess: (session) => session && beginSession(session),
  });
  return (
    <>
      <Form of={form} action="Sign in">
        <TextField of={form} name="username" label="Username" kind="username" first />
        <PasswordField label="Password" autoComplete="current-password" {...form.field('password')} />
        <TextField
          of={form}
          name="organization"
          kind="exact"
          label="Organization"
          description="Its short name, such as acme. Platform admins leave this empty."
        />
        {asksCode && <CodeField of={form} autoFocus />}
      </Form>
      <ForgottenPasswordLink organization={form.values.organization} />
      <PasskeySignInButton />
      <SsoButtons organization={form.values.organization} to={to} />
    </>
  );
}
