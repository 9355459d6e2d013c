import { notifications } from '@mantine/notifications';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { queryClient } from './query-client.js';

export interface ChangeOptions<Answer> {
  /** Confirms the change in a corner of the page. */
  done?: string;
  /** The change leads to another page, so this one, which may be gone, is not read again. */
  leaves?: boolean;
  onSuccess?: (answer: Answer) => void;
  onError?: (error: Error) => void;
}

export function notifyOfError({ message }: Error): void {
  notifications.show({ color: 'red', message, autoClose: 10_000 });
}

/** Changes something, and then reads again whatever the page shows. */
export function useChange<Answer, Input = void>(
  change: (input: Input) => Promise<Answer>,
  { done, leaves, onSuccess, onError }: ChangeOptions<Answer> = {},
): UseMutationResult<Answer, Error, Input> {
  return useMutation({
    mutationFn: change,
    onError,
    async onSuccess(answer) {
      if (!leaves) await queryClient.invalidateQueries();
      if (done) notifications.show({ color: 'green', message: done });
      onSuccess?.(answer);
    },
  });
}
