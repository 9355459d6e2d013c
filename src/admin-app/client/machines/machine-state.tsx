import { Badge, Group, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { MachineState } from '../../../machines/status/machine-state.js';
import type { MachineCountsView } from '../../../machines/status/machine.dto.js';
import { useResource } from '../api/use-resource.js';
import { formatNumber } from '../components/format.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { REFRESH_MS } from './machine-groups.js';

/** In the order in which they need attention. */
export const STATES: Record<MachineState, { label: string; color: string; meaning: string }> = {
  failing: { label: 'Failing', color: 'red', meaning: 'has an error' },
  silent: { label: 'Silent', color: 'yellow', meaning: 'has stopped asking for changes' },
  behind: { label: 'Behind', color: 'indigo', meaning: 'has not applied the latest change' },
  current: { label: 'Current', color: 'green', meaning: 'has applied every change' },
};
export const STATE_NAMES = Object.keys(STATES) as MachineState[];

export function useMachineCounts(): UseQueryResult<MachineCountsView[]> {
  return useResource(`${useOrganizationPath()}/machines/counts`, {}, { refreshMs: REFRESH_MS });
}

export function totalOf(counts: MachineCountsView): number {
  return STATE_NAMES.reduce((sum, state) => sum + counts[state], 0);
}

export function StateBadge({ state, count }: { state: MachineState; count?: number }): ReactNode {
  const { label, color, meaning } = STATES[state];
  return (
    <Badge color={color} title={`A machine in this state ${meaning}.`}>
      {count === undefined ? label : `${formatNumber(count)} ${state}`}
    </Badge>
  );
}

export function StateCounts({ counts }: { counts: MachineCountsView | undefined }): ReactNode {
  if (!counts) return null;
  return (
    <Group gap={4}>
      {STATE_NAMES.map(
        (state) => counts[state] > 0 && <StateBadge key={state} state={state} count={counts[state]} />,
      )}
      {totalOf(counts) === 0 && (
        <Text size="sm" c="dimmed">
          No machines yet
        </Text>
      )}
    </Group>
  );
}
