import type { ReactNode } from 'react';
import { TextField } from '../forms/fields.js';
import type { ApiForm } from '../forms/use-api-form.js';

interface Props<Values> {
  of: ApiForm<Values>;
  description?: string;
  autoFocus?: boolean;
}

export function CodeField<Values>(props: Props<Values>): ReactNode {
  return (
    <TextField
      name="code"
      label="Code"
      kind="exact"
      autoComplete="one-time-code"
      description="From your authenticator app, or one of your recovery codes."
      {...props}
    />
  );
}
