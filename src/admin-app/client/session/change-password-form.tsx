import type { ReactNode } from 'react';
import { send } from '../api/http.js';
import { Hint } from '../forms/fields.js';
import { Form } from '../forms/form.js';
import { useApiForm } from '../forms/use-api-form.js';
import { NewPasswordFields, mustMatch } from './new-password-fields.js';
import { PasswordField } from './password-field.js';

export function ChangePasswordForm({ close }: { close: () => void }): ReactNode {
  const form = useApiForm({
    initialValues: { currentPassword: '', newPassword: '', repeated: '' },
    validate: { repeated: mustMatch('newPassword') },
    submit: ({ currentPassword, newPassword }) =>
      send('PUT', '/session/password', { currentPassword, newPassword }),
    done: 'Password changed',
    onSuccess: close,
  });
  return (
    <Form of={form} action="Save" onCancel={close}>
      <PasswordField
        label="Current password"
        autoComplete="current-password"
        data-autofocus
        {...form.field('currentPassword')}
      />
      <NewPasswordFields
        label="New password"
        password={form.field('newPassword')}
        repeated={form.field('repeated')}
      />
      <Hint>You will be signed out everywhere else. Your API keys keep working.</Hint>
    </Form>
  );
}
