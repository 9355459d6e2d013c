import { Anchor } from '@mantine/core';
import { isNotEmpty } from '@mantine/form';
import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'react-router';
import { send, withQuery } from '../api/http.js';
import { Notice } from '../components/notice.js';
import { TextField } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { EntryPage } from '../session/entry-page.js';
import { useMailEnabled } from './use-mail-enabled.js';

export function ForgottenPasswordLink({ organization }: { organization: string }): ReactNode {
  return (
    useMailEnabled() && (
      <Anchor component={Link} to={withQuery('/forgotten-password', { organization })} size="sm">
        Forgot your password?
      </Anchor>
    )
  );
}

export function ForgottenPasswordPage(): ReactNode {
  const [parameters] = useSearchParams();
  const form = useApiForm({
    initialValues: { username: '', organization: parameters.get('organization') ?? '' },
    validate: {
      username: isNotEmpty('Enter your username or email address.'),
      organization: isNotEmpty('Enter your organization.'),
    },
    submit: ({ username, organization }) =>
      send('POST', '/forgotten-password', {
        username: username.trim(),
        organization: organization.trim(),
      }).then(() => true),
  });
  return (
    <EntryPage
      title="Forgotten password"
      description="Members can get a link by mail. If you are an admin, ask another admin for an invitation."
    >
      {form.answer ? (
        <Notice kind="success">
          If this is a member’s account with a password and an email address, a link is on its way. It works
          for an hour. If none arrives, ask an admin.
        </Notice>
      ) : (
        <Form of={form} action="Send link">
          <TextField of={form} name="username" label="Username or email address" kind="username" first />
          <TextField
            of={form}
            name="organization"
            kind="exact"
            label="Organization"
            description="Its short name, such as acme."
          />
        </Form>
      )}
      <Anchor component={Link} to="/sign-in" size="sm">
        Go to sign-in
      </Anchor>
    </EntryPage>
  );
}
