import type { GetInputPropsReturnType } from '@mantine/form';
import type { ReactNode } from 'react';
import { PasswordField } from './password-field.js';

export function mustMatch(field: string): (text: string, values: Record<string, unknown>) => string | null {
  return (text, values) => (text === values[field] ? null : 'The two passwords differ.');
}

interface Props {
  label?: string;
  password: GetInputPropsReturnType;
  repeated: GetInputPropsReturnType;
}

export function NewPasswordFields({ label = 'Password', password, repeated }: Props): ReactNode {
  return (
    <>
      <PasswordField
        label={label}
        description="At least 8 characters."
        autoComplete="new-password"
        {...password}
      />
      <PasswordField label={`Confirm ${label.toLowerCase()}`} autoComplete="new-password" {...repeated} />
    </>
  );
}
