import { Button, Group } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { queryClient } from './query-client.js';

export interface ChangeOptions<Answer> {
  /** The message that confirms the change, in a corner of the page. */
  done?: string | ((answer: Answer) => string);
  /** Adds an Undo button to that message. */
  undo?: () => Promise<unknown>;
  /** Set this if the change navigates away. The current page is then not reloaded: its subject may no longer exist. */
  leaves?: boolean;
  onSuccess?: (answer: Answer) => void;
  onError?: (error: Error) => void;
}

/** The `done` message for a form that was saved with the values that it already had. */
export const NOTHING_CHANGED = 'Nothing was changed';

export function notifyOfError({ message }: Error): void {
  notifications.show({ color: 'red', message, autoClose: 10_000 });
}

let lastMessageId = '';

/** Shows a success message. One with an Undo button stays longer. */
function showSuccess(text: string, undo?: () => Promise<unknown>): void {
  async function onUndo(): Promise<void> {
    notifications.hide(lastMessageId);
    await undo!();
    await queryClient.invalidateQueries();
    showSuccess('Undone');
  }
  // Show one success message at a time. Several would fill the corner, and an error would have to queue behind them.
  notifications.hide(lastMessageId);
  lastMessageId = notifications.show({
    color: 'green',
    autoClose: undo && 20_000,
    message: (
      <Group justify="space-between" gap="xs" wrap="nowrap">
        {text}
        {undo && (
          <Button
            size="compact-sm"
            variant="default"
            flex="none"
            onClick={() => void onUndo().catch(notifyOfError)}
          >
            Undo
          </Button>
        )}
      </Group>
    ),
  });
}

/** Sends a change to the admin API, and then reloads the data that the page shows. */
export function useChange<Answer, Input = void>(
  change: (input: Input) => Promise<Answer>,
  { done, undo, leaves, onSuccess, onError }: ChangeOptions<Answer> = {},
): UseMutationResult<Answer, Error, Input> {
  return useMutation({
    mutationFn: change,
    onError,
    async onSuccess(answer) {
      if (!leaves) await queryClient.invalidateQueries();
      if (done) showSuccess(typeof done === 'string' ? done : done(answer), undo);
      onSuccess?.(answer);
    },
  });
}
