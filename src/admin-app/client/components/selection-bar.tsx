import { Button, CloseButton, Group, Paper, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { notifyOfError } from '../api/use-change.js';
import { formatNumber } from './format.js';
import type { Selection } from './use-selection.js';

/** All the rows of the list, across its pages. */
interface All {
  total: number;
  find: () => Promise<string[]>;
}

interface Props {
  selection: Selection;
  all?: All;
  /** The buttons that act on the selection. */
  children: ReactNode;
}

export function SelectionBar({ selection, all, children }: Props): ReactNode {
  const count = selection.ids.length;
  if (count === 0) return null;
  return (
    <Paper className="selection-bar" role="group" aria-label="Selection" withBorder shadow="md" p="xs">
      <Group gap={6} wrap="nowrap">
        <CloseButton aria-label="Clear the selection" onClick={selection.clear} />
        <Text size="sm" fw={600} role="status">
          {formatNumber(count)} selected
        </Text>
        {all && count < all.total && <SelectAll selection={selection} {...all} />}
      </Group>
      <Group gap={6}>{children}</Group>
    </Paper>
  );
}

/** Fetches the ids now, so that a later action does not include someone who has started to match the filter since. */
function SelectAll({ selection, total, find }: All & { selection: Selection }): ReactNode {
  const finding = useMutation({ mutationFn: find, onError: notifyOfError });
  const onClick = (): void => finding.mutate(undefined, { onSuccess: (ids) => selection.set(ids, true) });
  return (
    <Button variant="subtle" loading={finding.isPending} onClick={onClick}>
      Select all {formatNumber(total)}
    </Button>
  );
}
