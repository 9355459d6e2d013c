import { Group, Pagination, Text } from '@mantine/core';
import { useMediaQuery } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { formatNumber } from './format.js';

export const PAGE_SIZE = 25;

interface Props {
  label: string;
  /** From 1. */
  page: number;
  size?: number;
  total: number;
  onChange: (page: number) => void;
}

export function Pager({ label, page, size = PAGE_SIZE, total, onChange }: Props): ReactNode {
  const isPhone = useMediaQuery('(width < 36em)');
  if (total === 0) return null;
  const [first, last] = [(page - 1) * size + 1, Math.min(page * size, total)];
  return (
    <Group justify="space-between" gap="xs">
      <Text size="sm" c="dimmed" role="status">
        {formatNumber(first)}–{formatNumber(last)} of {formatNumber(total)}
      </Text>
      <Pagination
        role="navigation"
        aria-label={`Pages of ${label}`}
        hideWithOnePage
        withPages={!isPhone}
        withEdges={isPhone}
        total={Math.ceil(total / size)}
        value={page}
        onChange={onChange}
        getControlProps={(control) => ({ 'aria-label': `${control} page` })}
      />
    </Group>
  );
}
