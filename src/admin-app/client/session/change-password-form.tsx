import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { NewPasswordFields, mustMatch } from './new-password-fields.js';
import { confirmWithPasskey } from './passkeys/webauthn.js';
import { PasswordField } from './password-field.js';

/** With `isFirst`, they have no password yet, and confirm with a passkey. */
export function ChangePasswordForm({ isFirst, close }: { isFirst: boolean; close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { currentPassword: '', newPassword: '', repeated: '' },
    validate: { repeated: mustMatch('newPassword') },
    submit: async ({ currentPassword, newPassword }) =>
      send('PUT', '/session/password', {
        newPassword,
        ...(isFirst ? { passkey: await confirmWithPasskey() } : { currentPassword }),
      }),
    done: isFirst ? 'Password set' : 'Password changed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      {isFirst ? (
        <Hint>You will confirm who you are with your passkey.</Hint>
      ) : (
        <PasswordField
          label="Current password"
          autoComplete="current-password"
          data-autofocus
          {...form.field('currentPassword')}
        />
      )}
      <NewPasswordFields
        label="New password"
        password={form.field('newPassword')}
        repeated={form.field('repeated')}
      />
      <Hint>You will be signed out everywhere else. Your API keys keep working.</Hint>
    </Form>
  );
}
