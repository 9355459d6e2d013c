import { Badge, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { SyncView } from '../../../scim-tokens/scim-token.dto.js';
import type { TokenView } from '../api/types.js';
import { counted } from '../components/format.js';
import { Time } from '../components/time.js';

export function TokenHealth({ token }: { token: TokenView }): ReactNode {
  const { lastSync, otherSyncs = [], lastUsedAt, lastError, warnings = [] } = token;
  const isFailing = lastError && lastError.at > (lastSync?.at ?? '');
  const [color, state] = isFailing ? ['red', 'Failing'] : stateOf(token);
  return (
    <Stack gap={2} align="start">
      <Badge color={color}>{state}</Badge>
      {warnings.map((warning) => (
        <Text key={warning} size="xs" fw={600}>
          {warning}
        </Text>
      ))}
      {lastSync && <SyncLine sync={lastSync} />}
      {otherSyncs.map((sync) => (
        <SyncLine key={JSON.stringify([sync.groups, sync.sudoGroups])} sync={sync} prefix="Also " />
      ))}
      {lastUsedAt && !(lastSync && lastSync.at >= lastUsedAt) && (
        <Text size="xs" c="dimmed">
          Last used <Time at={lastUsedAt} />
        </Text>
      )}
      {lastError && (
        <Text size="xs" c={isFailing ? undefined : 'dimmed'}>
          Error {lastError.status}, <Time at={lastError.at} />: {lastError.reason}
        </Text>
      )}
    </Stack>
  );
}

function stateOf(token: TokenView): [color: string, state: string] {
  const { lastSync, lastUsedAt, overdue, upToDate, warnings } = token;
  if (!lastSync) return ['gray', lastUsedAt ? 'No sync yet' : 'Not used yet'];
  if (overdue) return ['yellow', 'Overdue'];
  if (warnings?.length) return ['yellow', 'Needs attention'];
  return upToDate ? ['green', 'Up to date'] : ['indigo', 'Changes waiting'];
}

function SyncLine({
  sync: { at, users, address, groups, sudoGroups },
  prefix,
}: {
  sync: SyncView;
  prefix?: string;
}): ReactNode {
  return (
    <Text size="xs">
      {prefix}
      {counted(users, 'user')}
      {groups && ` in ${groups.join(', ')}`}
      {sudoGroups && `, sudo for ${sudoGroups.join(', ')}`}, <Time at={at} />, from {address}
    </Text>
  );
}
