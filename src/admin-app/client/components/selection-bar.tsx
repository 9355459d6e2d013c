import { Button, CloseButton, Group, Paper, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { notifyOfError, useChange } from '../api/use-change.js';
import { formatNumber } from './format.js';
import type { Selection } from './use-selection.js';

interface Props {
  selection: Selection;
  total: number;
  findAll: () => Promise<string[]>;
  /** What can be done with the selection. */
  children: ReactNode;
}

export function SelectionBar({ selection, total, findAll, children }: Props): ReactNode {
  const count = selection.ids.length;
  // The ids are fixed here, so that an action never reaches someone who came to match after they were counted.
  const selectAll = useChange(findAll, {
    leaves: true,
    onSuccess: (ids) => selection.set(ids, true),
    onError: notifyOfError,
  });
  if (count === 0) return null;
  return (
    <Paper className="selection-bar" role="group" aria-label="Selection" withBorder shadow="md" p="xs">
      <Group gap={6} wrap="nowrap">
        <CloseButton aria-label="Clear the selection" onClick={selection.clear} />
        <Text size="sm" fw={600} role="status">
          {formatNumber(count)} selected
        </Text>
        {count < total && (
          <Button variant="subtle" loading={selectAll.isPending} onClick={() => selectAll.mutate()}>
            Select all {formatNumber(total)}
          </Button>
        )}
      </Group>
      <Group gap={6}>{children}</Group>
    </Paper>
  );
}
