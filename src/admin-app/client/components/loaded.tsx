import { Button, Center, Group, Loader } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { ApiError } from '../api/http.js';
import { Notice } from './notice.js';

interface Props<Answer> {
  query: UseQueryResult<Answer>;
  children: (answer: Answer) => ReactNode;
}

/** Shows a query's loading state, error and data. After a failed refresh the data stays, and so does any open form. */
export function Loaded<Answer>({ query, children }: Props<Answer>): ReactNode {
  const { data, error } = query;
  const isGone = error instanceof ApiError && error.status === 404;
  return (
    <>
      {query.isPending && (
        <Center p="xl" role="status" aria-label="Loading">
          <Loader size="sm" />
        </Center>
      )}
      {error && (
        <Notice kind="error">
          <Group justify="space-between" gap="xs">
            {error.message}
            {!isGone && (
              <Button
                size="compact-sm"
                variant="default"
                loading={query.isFetching}
                onClick={() => void query.refetch()}
              >
                Try again
              </Button>
            )}
          </Group>
        </Notice>
      )}
      {data !== undefined && !isGone && children(data)}
    </>
  );
}
