import { PasswordInput, type PasswordInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

/** Unlike Mantine's other inputs, this one does not tell screen readers that it is in error. */
export function PasswordField(props: PasswordInputProps): ReactNode {
  return <PasswordInput aria-invalid={Boolean(props.error)} {...props} />;
}
