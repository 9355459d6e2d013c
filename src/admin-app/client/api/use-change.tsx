import { Button, Group } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { queryClient } from './query-client.js';

export interface ChangeOptions<Answer> {
  /** Confirms the change in a corner of the page. */
  done?: string | ((answer: Answer) => string);
  /** Takes the change back, by a button beside `done`. */
  undo?: () => Promise<unknown>;
  /** The change leads to another page, so this one, which may be gone, is not read again. */
  leaves?: boolean;
  onSuccess?: (answer: Answer) => void;
  onError?: (error: Error) => void;
}

export function notifyOfError({ message }: Error): void {
  notifications.show({ color: 'red', message, autoClose: 10_000 });
}

let announced = '';

/** Confirms the latest change in a corner of the page, for longer if it can be taken back from there. */
function announce(text: string, undo?: () => Promise<unknown>): void {
  async function onUndo(): Promise<void> {
    notifications.hide(announced);
    await undo!();
    await queryClient.invalidateQueries();
    announce('Undone');
  }
  // Or a few quick changes would fill the corner, and keep an error waiting behind them.
  notifications.hide(announced);
  announced = notifications.show({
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

/** Changes something, and then reads again whatever the page shows. */
export function useChange<Answer, Input = void>(
  change: (input: Input) => Promise<Answer>,
  { done, undo, leaves, onSuccess, onError }: ChangeOptions<Answer> = {},
): UseMutationResult<Answer, Error, Input> {
  return useMutation({
    mutationFn: change,
    onError,
    async onSuccess(answer) {
      if (!leaves) await queryClient.invalidateQueries();
      if (done) announce(typeof done === 'string' ? done : done(answer), undo);
      onSuccess?.(answer);
    },
  });
}
