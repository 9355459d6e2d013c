import { Anchor, Divider, TextInput } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link } from 'react-router';
import type { InviteeView } from '../../../sessions/session.dto.js';
import { Loaded } from '../components/loaded.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { SsoButtons } from '../sso/sso-buttons.js';
import { CodeField } from './code-field.js';
import { EntryPage } from './entry-page.js';
import { NewPasswordFields, mustMatch } from './new-password-fields.js';
import { AcceptWithPasskeyButton } from './passkeys/passkey-buttons.js';
import { whyNoPasskeys } from './passkeys/webauthn.js';
import { usePasswordLink } from './use-password-link.js';

export function InvitationPage(): ReactNode {
  const link = usePasswordLink('Ask an admin for a new one.');
  const invitee = useQuery({
    queryKey: ['invitation', link.token],
    queryFn: () => link.submit<InviteeView>('/invitation/inspect'),
    staleTime: 'static',
  });
  const form = useApiForm({
    initialValues: { password: '', repeated: '', code: '' },
    validate: { repeated: mustMatch('password') },
    submit: ({ password, code }) => link.submit('/invitation/accept', { password, code }),
    leaves: true,
    onSuccess: link.openApp,
  });
  const noPasskeys = whyNoPasskeys();
  return (
    <EntryPage
      title={
        invitee.data?.passwordLogin === false || !noPasskeys ? 'Accept your invitation' : 'Set your password'
      }
    >
      <Loaded query={invitee}>
        {({ username, organization, hasFactor, passwordLogin }) => {
          const code = hasFactor && <CodeField of={form} />;
          return (
            <>
              {passwordLogin && !noPasskeys && (
                <>
                  {code}
                  <AcceptWithPasskeyButton link={link} code={form.values.code} />
                  <Hint>
                    With a passkey, your device's PIN, fingerprint or face signs you in as <b>{username}</b>.
                    You need no password.
                  </Hint>
                  <Divider label="or choose a password" />
                </>
              )}
              {passwordLogin ? (
                <Form of={form} action="Set password">
                  <TextInput
                    label="Username"
                    description={`You sign in with this name and ${organization ? `the organization “${organization}”` : 'no organization'}.`}
                    autoComplete="username"
                    variant="filled"
                    value={username}
                    readOnly
                  />
                  <NewPasswordFields password={form.field('password')} repeated={form.field('repeated')} />
                  {noPasskeys && code}
                </Form>
              ) : (
                code
              )}
              {organization && (
                <SsoButtons
                  organization={organization}
                  invitation={{ token: link.token, code: form.values.code }}
                />
              )}
              <Hint>
                If you have signed in here before, accepting removes your old password, passkeys, linked
                accounts and API keys.
              </Hint>
              {passwordLogin && noPasskeys && <Hint>{noPasskeys}</Hint>}
            </>
          );
        }}
      </Loaded>
      {invitee.isError && (
        <Anchor component={Link} to="/" size="sm">
          Go to sign-in
        </Anchor>
      )}
    </EntryPage>
  );
}
