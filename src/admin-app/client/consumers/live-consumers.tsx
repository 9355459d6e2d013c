import { List } from '@mantine/core';
import type { ReactNode } from 'react';
import type { MachineCountsView } from '../../../machines/status/machine.dto.js';
import type { TokenView } from '../api/types.js';
import { useResource } from '../api/use-resource.js';
import { counted } from '../components/format.js';
import { Loaded } from '../components/loaded.js';
import { Notice } from '../components/notice.js';
import { Time } from '../components/time.js';
import { totalOf, useMachineCounts } from '../machines/machine-state.js';
import { useOrganizationPath } from '../organizations/organization-path.js';
import { daysLeft } from '../scim/token-expiry.js';

/** Lists the machines and tokens that are in use, which would stop working if the organization were deleted. */
export function LiveConsumers(): ReactNode {
  const counts = useMachineCounts();
  const tokens = useResource<TokenView[]>(`${useOrganizationPath()}/scim-tokens`);
  return (
    <Loaded query={counts}>
      {(all) => (
        <Loaded query={tokens}>
          {(loaded) => <ConsumerList tokens={loaded} machineGroups={all.filter(totalOf)} />}
        </Loaded>
      )}
    </Loaded>
  );
}

function ConsumerList({
  tokens,
  machineGroups,
}: {
  tokens: TokenView[];
  machineGroups: MachineCountsView[];
}): ReactNode {
  const live = tokens.filter((token) => token.lastUsedAt && daysLeft(token) > 0);
  if (live.length + machineGroups.length === 0)
    return <Notice kind="info">No token of this organization is in use, and no machine is enrolled.</Notice>;
  return (
    <Notice kind="warning">
      These consumers will be refused from then on, and will keep the accounts that they have now:
      <List size="sm" mt={4}>
        {machineGroups.map((counts) => (
          <List.Item key={counts.machineGroup}>
            The machine group <b>{counts.machineGroupName}</b>, with {counted(totalOf(counts), 'machine')}
          </List.Item>
        ))}
        {live.map(({ id, name, lastUsedAt, lastSync }) => (
          <List.Item key={id}>
            <b>{name}</b>, {lastSync ? `synced ${counted(lastSync.users, 'user')}` : 'last used'} on{' '}
            <Time at={lastSync?.at ?? lastUsedAt!} />
          </List.Item>
        ))}
      </List>
    </Notice>
  );
}
