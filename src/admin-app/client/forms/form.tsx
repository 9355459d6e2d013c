import { Button, Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { Notice } from '../components/notice.js';
import type { Submission } from './use-api-form.js';

interface Props {
  of: Submission;
  action: string;
  danger?: boolean;
  /** Given in a dialog. */
  onCancel?: () => void;
  children: ReactNode;
}

export function Form({ of: form, action, danger, onCancel, children }: Props): ReactNode {
  return (
    <form onSubmit={form.onSubmit} noValidate>
      <Stack>
        {children}
        {form.error && <Notice kind="error">{form.error.message}</Notice>}
        <Group justify="end" gap="sm" mt="xs" grow={!onCancel}>
          {onCancel && (
            <Button variant="default" onClick={onCancel}>
              Cancel
            </Button>
          )}
          <Button type="submit" color={danger ? 'red' : undefined} loading={form.pending}>
            {action}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}
