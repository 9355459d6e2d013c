import { Button, Group, Stack } from '@mantine/core';
import type { ReactNode, SubmitEvent } from 'react';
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
  function onSubmit(event: SubmitEvent<HTMLFormElement>): void {
    // A half-typed date reads as a blank one, which would be saved as "never".
    const unreadable = [...event.currentTarget.querySelectorAll('input')].find(
      ({ validity }) => validity.badInput,
    );
    if (!unreadable) return form.onSubmit(event);
    event.preventDefault();
    unreadable.reportValidity();
  }
  return (
    <form onSubmit={onSubmit} noValidate>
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
