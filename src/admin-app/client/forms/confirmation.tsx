import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { ChangeOptions } from '../api/use-change.js';
import { Form } from './form.js';
import { useApiForm } from './use-api-form.js';

interface Props extends Omit<ChangeOptions<unknown>, 'onError'> {
  action: string;
  run: () => Promise<unknown>;
  close: () => void;
  danger?: boolean;
  /** Explains what the action will do. */
  children: ReactNode;
}

/** The body of a dialog that asks for confirmation. */
export function Confirmation({ action, run, close, danger = true, children, ...options }: Props): ReactNode {
  const form = useApiForm({ initialValues: {}, submit: run, onSuccess: close, ...options });
  return (
    <Form of={form} action={action} danger={danger} onCancel={close}>
      <Text size="sm">{children}</Text>
    </Form>
  );
}
