import { Button, Group, Stack } from '@mantine/core';
import type { MouseEvent, ReactNode, SubmitEvent } from 'react';
import { Notice } from '../components/notice.js';
import type { Submission } from './use-api-form.js';

interface Props {
  of: Submission;
  /** The text of the submit button. */
  action: string;
  danger?: boolean;
  disabled?: boolean;
  /** Adds a Cancel button, for a form in a dialog. */
  onCancel?: () => void;
  children: ReactNode;
}

/** The first click may have brought up a new question under the pointer, which the second must not answer. */
function ignoreDoubleClick(event: MouseEvent): void {
  if (event.detail > 1) event.preventDefault();
}

export function Form({ of: form, action, danger, disabled, onCancel, children }: Props): ReactNode {
  function onSubmit(event: SubmitEvent<HTMLFormElement>): void {
    // The browser reports a half-typed date as blank, which would be saved as "never".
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
          <Button
            type="submit"
            color={danger ? 'red' : undefined}
            loading={form.pending}
            disabled={disabled}
            onClick={ignoreDoubleClick}
          >
            {action}
          </Button>
        </Group>
      </Stack>
    </form>
  );
}
